//! A layered layout of boxes and labelled arrows, after Sugiyama, Tagawa and Toda (1981).
//!
//! Boxes stand in the even layers. An arrow has an item in every layer that it crosses, and one of those items is its label,
//! so that no label or line can lie on a box or on another label. Points and sizes are (along, across) the run of the layers.

use super::canvas::Point;
use crate::numerics::order::Order;

/// The gap between two layers grows by this share of the farthest that a line moves across in it, so that no line lies flat.
const SLOPE: f64 = 0.13;
const BETWEEN_ITEMS: f64 = 18.0;
/// Between the ends of two arrows on one side of a box.
const BETWEEN_PORTS: f64 = 16.0;
const ORDERING_SWEEPS: usize = 12;
const PLACING_SWEEPS: usize = 60;
const CURVE_STEPS: usize = 14;
/// A line runs straight for this long where it meets a box, which leaves room for its head.
const STUB: f64 = 8.0;

/// An arrow between two different boxes.
pub(super) struct Edge {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) label_size: Point,
}

pub(super) struct Route {
    /// The line from the source to the label, and the line from the label to the target.
    pub(super) lines: [Vec<Point>; 2],
    pub(super) label_centre: Point,
}

pub(super) struct Layout {
    pub(super) size: Point,
    /// The centre and the size of each box, which may have grown to hold the ends of its arrows.
    pub(super) boxes: Vec<(Point, Point)>,
    pub(super) routes: Vec<Route>,
}

#[derive(Clone, Default)]
struct Item {
    layer: usize,
    size: Point,
    across: f64,
    /// The items that it is joined to, in the layer before and in the layer after.
    neighbours: [Vec<usize>; 2],
}

/// The items of one arrow by rising layer, from box to box, and which of them is its label.
struct Chain {
    items: Vec<usize>,
    label: usize,
}

struct Layers {
    /// The boxes come first.
    items: Vec<Item>,
    rows: Vec<Vec<usize>>,
}

/// Box 0 stands in the first layer, and two layers are at least `gap` apart.
pub(super) fn lay_out(box_sizes: &[Point], edges: &[Edge], gap: f64) -> Layout {
    let (mut layers, chains) = Layers::of(box_sizes, edges);
    layers.untangle();
    let breadth = layers.place();
    let (middles, depths) = layers.bands(gap);
    let centre = |item: usize| (middles[layers.items[item].layer], layers.items[item].across);
    let route = |(chain, edge): (&Chain, &Edge)| {
        let mut lines = [&chain.items[..=chain.label], &chain.items[chain.label..]]
            .map(|items| layers.line(items, &middles, &depths));
        if chain.items[0] != edge.from {
            lines.reverse();
            lines.iter_mut().for_each(|line| line.reverse());
        }
        Route { lines, label_centre: centre(chain.items[chain.label]) }
    };
    Layout {
        size: (middles[middles.len() - 1] + 0.5 * depths[depths.len() - 1], breadth),
        boxes: (0..box_sizes.len()).map(|item| (centre(item), layers.items[item].size)).collect(),
        routes: chains.iter().zip(edges).map(route).collect(),
    }
}

/// Each box follows all its neighbours that a breadth-first walk from box 0 meets before it, so no arrow stays in a layer.
fn ranks(count: usize, edges: &[Edge]) -> Vec<usize> {
    let (mut order, mut next) = (Vec::new(), 0);
    for root in 0..count {
        order.extend((!order.contains(&root)).then_some(root));
        while let Some(&from) = order.get(next) {
            for edge in edges.iter().filter(|edge| edge.from == from) {
                order.extend((!order.contains(&edge.to)).then_some(edge.to));
            }
            next += 1;
        }
    }
    let mut ranks: Vec<Option<usize>> = vec![None; count];
    for node in order {
        let joined = edges.iter().filter(|edge| edge.from == node || edge.to == node);
        let earlier = joined.filter_map(|edge| ranks[edge.from + edge.to - node]).max();
        ranks[node] = Some(earlier.map_or(0, |rank| rank + 1));
    }
    ranks.into_iter().flatten().collect()
}

/// The positions nearest to those `wanted`, by weighted least squares, that keep their order and stand at least as far apart
/// as their `offsets` do. Each wish is a position and a weight. Neighbours that would overlap are pooled and move as one.
fn spaced(wanted: &[(f64, f64)], offsets: &[f64]) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (&(position, weight), offset) in wanted.iter().zip(offsets) {
        let (mut mean, mut weight, mut count) = (position - offset, weight, 1);
        while let Some((other, its_weight, its_count)) = pools.pop_if(|pool| pool.0 > mean) {
            mean = (mean * weight + other * its_weight) / (weight + its_weight);
            (weight, count) = (weight + its_weight, count + its_count);
        }
        pools.push((mean, weight, count));
    }
    let means = pools.into_iter().flat_map(|(mean, _, count)| std::iter::repeat_n(mean, count));
    means.zip(offsets).map(|(mean, offset)| mean + offset).collect()
}

impl Layers {
    fn of(box_sizes: &[Point], edges: &[Edge]) -> (Self, Vec<Chain>) {
        let boxes = ranks(box_sizes.len(), edges).into_iter().zip(box_sizes);
        let mut items =
            Vec::from_iter(boxes.map(|(rank, &size)| Item { layer: 2 * rank, size, ..Item::default() }));
        let mut chains = Vec::new();
        for edge in edges {
            let is_forward = items[edge.from].layer < items[edge.to].layer;
            let (first, last) = if is_forward { (edge.from, edge.to) } else { (edge.to, edge.from) };
            let between = items[first].layer + 1..items[last].layer;
            // The label stands next to the source, where a reader looks for the ways out of a state.
            let (mut chain, label) = (vec![first], if is_forward { 1 } else { between.len() });
            for layer in between {
                let size = if chain.len() == label { edge.label_size } else { (0.0, 0.0) };
                chain.push(items.len());
                items.push(Item { layer, size, ..Item::default() });
            }
            chain.push(last);
            for pair in chain.windows(2) {
                items[pair[0]].neighbours[1].push(pair[1]);
                items[pair[1]].neighbours[0].push(pair[0]);
            }
            chains.push(Chain { items: chain, label });
        }
        for item in &mut items[..box_sizes.len()] {
            let ports = item.neighbours[0].len().max(item.neighbours[1].len());
            item.size.1 = item.size.1.max((ports + 1) as f64 * BETWEEN_PORTS);
        }
        let mut rows = vec![Vec::new(); items.iter().map(|item| item.layer + 1).max().unwrap_or(1)];
        items.iter().enumerate().for_each(|(index, item)| rows[item.layer].push(index));
        (Self { items, rows }, chains)
    }

    /// While the order is sought, an item's position is its place in its row.
    fn number(&mut self, layer: usize) {
        for (place, &item) in self.rows[layer].iter().enumerate() {
            self.items[item].across = place as f64;
        }
    }

    /// How many lines of the item `left` cross lines of the item `right`, if they stand in that order.
    fn crossings(&self, left: usize, right: usize) -> usize {
        let on_side = |side: usize| {
            let ends =
                |item: usize| self.items[item].neighbours[side].iter().map(|&end| self.items[end].across);
            ends(left).map(|end| ends(right).filter(|&other| other < end).count()).sum::<usize>()
        };
        on_side(0) + on_side(1)
    }

    fn all_crossings(&self) -> usize {
        let of_row = |row: &Vec<usize>| {
            let with_earlier =
                |later: usize| row[..later].iter().map(|&it| self.crossings(it, row[later])).sum::<usize>();
            (0..row.len()).map(with_earlier).sum::<usize>()
        };
        self.rows.iter().map(of_row).sum()
    }

    fn mean_across(&self, items: &[usize]) -> Option<f64> {
        (!items.is_empty())
            .then(|| items.iter().map(|&it| self.items[it].across).sum::<f64>() / items.len() as f64)
    }

    /// Sorts each row by the mean place of its neighbours, down and up in turn, and keeps the order with the fewest crossings.
    fn untangle(&mut self) {
        let count = self.rows.len();
        (0..count).for_each(|layer| self.number(layer));
        let mut best = (self.all_crossings(), self.rows.clone());
        for side in (0..ORDERING_SWEEPS).map(|sweep| sweep % 2) {
            for layer in (0..count).map(|step| if side == 0 { step } else { count - 1 - step }) {
                let key = |item: usize| {
                    self.mean_across(&self.items[item].neighbours[side]).unwrap_or(self.items[item].across)
                };
                let mut row = self.rows[layer].clone();
                row.order_by(|&one, &other| key(one).total_cmp(&key(other)));
                self.rows[layer] = row;
                self.number(layer);
            }
            (0..count).for_each(|layer| self.swap_neighbours(layer));
            let crossings = self.all_crossings();
            if crossings < best.0 {
                best = (crossings, self.rows.clone());
            }
        }
        self.rows = best.1;
        (0..count).for_each(|layer| self.number(layer));
    }

    fn swap_neighbours(&mut self, layer: usize) {
        for place in 1..self.rows[layer].len() {
            let (left, right) = (self.rows[layer][place - 1], self.rows[layer][place]);
            if self.crossings(right, left) < self.crossings(left, right) {
                self.rows[layer].swap(place - 1, place);
            }
        }
        self.number(layer);
    }

    /// Draws each item towards its neighbours, and gives the breadth of the whole.
    fn place(&mut self) -> f64 {
        for layer in (0..PLACING_SWEEPS).flat_map(|_| 0..self.rows.len()) {
            let (row, mut end) = (&self.rows[layer], 0.0);
            let offsets = Vec::from_iter(row.iter().map(|&item| {
                end += self.items[item].size.1 + BETWEEN_ITEMS;
                end - 0.5 * self.items[item].size.1
            }));
            let wanted = Vec::from_iter(row.iter().map(|&item| {
                let neighbours = self.items[item].neighbours.concat();
                (self.mean_across(&neighbours).unwrap_or(0.0), (neighbours.len() as f64).max(0.1))
            }));
            for (&item, across) in row.iter().zip(spaced(&wanted, &offsets)) {
                self.items[item].across = across;
            }
        }
        let least = self.items.iter().map(|item| item.across - 0.5 * item.size.1).fold(f64::MAX, f64::min);
        self.items.iter_mut().for_each(|item| item.across -= least);
        self.items.iter().map(|item| item.across + 0.5 * item.size.1).fold(0.0, f64::max)
    }

    /// The middle and the depth of each layer.
    fn bands(&self, gap: f64) -> (Vec<f64>, Vec<f64>) {
        let (mut middles, mut depths, mut start) = (Vec::new(), Vec::new(), 0.0);
        for (layer, row) in self.rows.iter().enumerate() {
            let stubs = if layer % 2 == 0 { 2.0 * STUB } else { 0.0 };
            let depth = stubs + row.iter().map(|&item| self.items[item].size.0).fold(0.0, f64::max);
            let shifts = row.iter().flat_map(|&item| {
                let shift = move |&next: &usize| (self.port(item, 1, next) - self.port(next, 0, item)).abs();
                self.items[item].neighbours[1].iter().map(shift)
            });
            middles.push(start + 0.5 * depth);
            depths.push(depth);
            start += depth + gap + SLOPE * shifts.fold(0.0, f64::max);
        }
        (middles, depths)
    }

    /// Where the line to `neighbour` meets this `side` of the item: as nearly opposite the neighbour as the other lines allow.
    fn port(&self, item: usize, side: usize, neighbour: usize) -> f64 {
        let Item { across, size, neighbours, .. } = &self.items[item];
        let mut ends = neighbours[side].clone();
        let reach = 0.5 * size.1 - BETWEEN_PORTS;
        // Only a box has room for its lines to move: the line through a label meets its middle.
        if self.items[item].layer % 2 == 1 || reach <= 0.0 {
            return *across;
        }
        ends.order_by(|&one, &other| self.items[one].across.total_cmp(&self.items[other].across));
        let (low, high) = (across - reach, across + reach);
        let wanted = Vec::from_iter(ends.iter().map(|&end| (self.items[end].across.clamp(low, high), 1.0)));
        let offsets = Vec::from_iter((0..ends.len()).map(|place| place as f64 * BETWEEN_PORTS));
        let place = ends.iter().position(|&end| end == neighbour).unwrap_or(0);
        spaced(&wanted, &offsets)[place].max(low + offsets[place]).min(high - offsets[ends.len() - 1 - place])
    }

    /// From the far side of the first item to the near side of the last: straight within layers, and curved between them.
    fn line(&self, items: &[usize], middles: &[f64], depths: &[f64]) -> Vec<Point> {
        let mut points = Vec::new();
        for pair in items.windows(2) {
            let (one, next) = (&self.items[pair[0]], &self.items[pair[1]]);
            let (from, to) = (self.port(pair[0], 1, pair[1]), self.port(pair[1], 0, pair[0]));
            let start = middles[one.layer] + 0.5 * depths[one.layer];
            let end = middles[next.layer] - 0.5 * depths[next.layer];
            points.push((middles[one.layer] + 0.5 * one.size.0, from));
            points.extend((0..=CURVE_STEPS).map(|step| {
                // A cubic Bézier curve that leaves and arrives along the run of the layers.
                let t = step as f64 / CURVE_STEPS as f64;
                let (along, across) = (t * (1.5 - 1.5 * t + t * t), t * t * (3.0 - 2.0 * t));
                (start + along * (end - start), from + across * (to - from))
            }));
            points.push((middles[next.layer] - 0.5 * next.size.0, to));
        }
        points.dedup_by(|one, other| (one.0 - other.0).hypot(one.1 - other.1) < 1e-6);
        points
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_overlaps_and_each_line_joins_its_boxes() {
        for count in [2, 3, 7, 20] {
            let pairs = (0..3 * count).map(|edge| (edge % count, (edge * edge / 3 + 1) % count));
            let edge = |(from, to)| (from != to).then_some(Edge { from, to, label_size: (20.0, 70.0) });
            let edges = Vec::from_iter(pairs.filter_map(edge));
            let layout = lay_out(&vec![(34.0, 90.0); count], &edges, 16.0);
            let labels = layout.routes.iter().map(|route| (route.label_centre, (20.0, 70.0)));
            let all = Vec::from_iter(layout.boxes.iter().copied().chain(labels));
            // How far a point lies outside a rectangle. It is negative within.
            let outside = |(centre, size): (Point, Point), point: Point| {
                ((point.0 - centre.0).abs() - 0.5 * size.0).max((point.1 - centre.1).abs() - 0.5 * size.1)
            };
            for (index, &(centre, size)) in all.iter().enumerate() {
                let grown = |other: Point| (centre, (size.0 + other.0, size.1 + other.1));
                assert!(all[..index].iter().all(|&(at, other)| outside(grown(other), at) > 0.0));
                let mut points = layout.routes.iter().flat_map(|route| route.lines.concat());
                assert!(points.all(|point| outside((centre, size), point) > -1e-9));
            }
            for (edge, Route { lines: [first, second], .. }) in edges.iter().zip(&layout.routes) {
                assert!(outside(layout.boxes[edge.from], first[0]) < 1e-9);
                assert!(outside(layout.boxes[edge.to], second[second.len() - 1]) < 1e-9);
            }
        }
    }
}
