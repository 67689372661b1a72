#!/usr/bin/env bash
# Installs wearline and its peers in a virtual environment and reruns the comparison of docs/performance.md.
# Arguments go to compare.py; see its --help.
set -euo pipefail
cd "$(dirname "$0")/.."

peers=target/peers
[ -x "$peers/bin/python" ] || python3 -m venv "$peers"
"$peers/bin/pip" install --quiet --disable-pip-version-check -r benches/requirements.txt
"$peers/bin/pip" install --quiet --disable-pip-version-check --force-reinstall --no-deps .

# Both sides get one thread, and OpenBLAS chooses its own kernels.
env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 RAYON_NUM_THREADS=1 \
  PYTHONDONTWRITEBYTECODE=1 "$peers/bin/python" benches/compare.py "$@"
