//! The loops of a directed graph, and an order in which to go through its nodes.

/// Nodes that can all be reached from one another: a strongly connected component.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Component {
    /// The heads come first. Every edge within the component leads to a head or to a later node.
    pub(crate) nodes: Vec<usize>,
    /// The number of heads. Every loop passes through a head, and a node that is on no loop has none.
    pub(crate) heads: usize,
}

/// The components of the graph in which node i has edges to `successors[i]`. Edges between components lead to later ones.
///
/// This is Tarjan's algorithm. The heads are the nodes to which the depth-first search finds its way back.
pub(crate) fn components<S: AsRef<[usize]>>(successors: &[S]) -> Vec<Component> {
    #[derive(Clone, Copy, Default)]
    struct Mark {
        /// Counts from 1 in the order in which the search finds the nodes.
        found: usize,
        /// The earliest node with no component yet that can be reached from here.
        earliest: usize,
        is_on_path: bool,
        is_head: bool,
        has_component: bool,
    }
    let mut marks = vec![Mark::default(); successors.len()];
    let (mut path, mut finished, mut components, mut count) = (Vec::new(), Vec::new(), Vec::new(), 0);
    for root in 0..successors.len() {
        if marks[root].found == 0 {
            path.push((root, 0));
        }
        while let Some((node, edge)) = path.pop() {
            if edge == 0 {
                count += 1;
                marks[node] = Mark { found: count, earliest: count, is_on_path: true, ..Mark::default() };
            }
            if let Some(&next) = successors[node].as_ref().get(edge) {
                path.push((node, edge + 1));
                if marks[next].found == 0 {
                    path.push((next, 0));
                } else if !marks[next].has_component {
                    marks[node].earliest = marks[node].earliest.min(marks[next].found);
                    marks[next].is_head |= marks[next].is_on_path;
                }
                continue;
            }
            marks[node].is_on_path = false;
            finished.push(node);
            let Mark { found, earliest, .. } = marks[node];
            if let Some(&(parent, _)) = path.last().filter(|_| earliest < found) {
                marks[parent].earliest = marks[parent].earliest.min(earliest);
                continue;
            }
            let first = finished.iter().rposition(|&other| marks[other].found < found).map_or(0, |at| at + 1);
            let members = || finished[first..].iter().rev().copied();
            let mut nodes = Vec::from_iter(members().filter(|&member| marks[member].is_head));
            let heads = nodes.len();
            nodes.extend(members().filter(|&member| !marks[member].is_head));
            finished.drain(first..).for_each(|member| marks[member].has_component = true);
            components.push(Component { nodes, heads });
        }
    }
    components.reverse();
    components
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_come_in_order_with_a_head_on_every_loop() {
        // 0 -> {1, 2, 3} -> 4, with the loops 1 2 3, 2 3 and 4 4.
        let found = components(&[vec![4, 1], vec![2], vec![3], vec![1, 2, 4], vec![4]]);
        let component = |nodes: &[usize], heads| Component { nodes: nodes.into(), heads };
        assert_eq!(found, [component(&[0], 0), component(&[1, 2, 3], 2), component(&[4], 1)]);
    }
}
