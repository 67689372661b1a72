//! Reduced ordered binary decision diagrams (Bryant 1986), and the probability of one (Rauzy 1993).

use std::collections::HashMap;

use super::chance::Chance;

/// The index of a node. The first two are the ends.
pub(super) type Id = u32;
const DOWN: Id = 0;
const UP: Id = 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Node {
    /// While it is built, the variable's place in their order. Afterwards, the index of its probability.
    variable: u32,
    if_up: Id,
    if_down: Id,
}

const ENDS: [Node; 2] = [
    Node { variable: u32::MAX, if_up: DOWN, if_down: DOWN },
    Node { variable: u32::MAX, if_up: UP, if_down: UP },
];

/// Each method gives `None` once the steps that are left have run out.
pub(super) struct Builder<'a> {
    nodes: Vec<Node>,
    unique: HashMap<Node, Id>,
    known: HashMap<[Id; 3], Id>,
    /// For each variable, the index of its probability.
    inputs: Vec<u32>,
    steps_left: &'a mut usize,
}

impl<'a> Builder<'a> {
    pub(super) fn new(steps_left: &'a mut usize) -> Self {
        Self {
            nodes: ENDS.into(),
            unique: HashMap::new(),
            known: HashMap::new(),
            inputs: Vec::new(),
            steps_left,
        }
    }

    /// A new one, which is independent of all others, and last in the order.
    pub(super) fn variable(&mut self, input: usize) -> Option<Id> {
        self.inputs.push(input as u32);
        self.node(Node { variable: self.inputs.len() as u32 - 1, if_up: UP, if_down: DOWN })
    }

    fn node(&mut self, node: Node) -> Option<Id> {
        *self.steps_left = self.steps_left.checked_sub(1)?;
        if node.if_up == node.if_down {
            return Some(node.if_up);
        }
        Some(*self.unique.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as Id - 1
        }))
    }

    fn settled(&self, triple: [Id; 3]) -> Option<Id> {
        match triple {
            [UP, then, _] | [DOWN, _, then] | [then, UP, DOWN] => Some(then),
            [_, then, otherwise] if then == otherwise => Some(then),
            _ => self.known.get(&triple).copied(),
        }
    }

    /// With a stack of its own, as a diagram can be deeper than a thread's.
    fn if_then_else(&mut self, wanted: [Id; 3]) -> Option<Id> {
        let mut stack = Vec::from_iter(self.settled(wanted).is_none().then_some(wanted));
        while let Some(&triple) = stack.last() {
            let nodes = triple.map(|id| (id, self.nodes[id as usize]));
            let variable = nodes.iter().map(|(_, node)| node.variable).min()?;
            let branch = |of: fn(Node) -> Id| {
                nodes.map(|(id, node)| if node.variable == variable { of(node) } else { id })
            };
            let branches = [branch(|node| node.if_up), branch(|node| node.if_down)];
            match branches.map(|branch| self.settled(branch)) {
                [Some(if_up), Some(if_down)] => {
                    let id = self.node(Node { variable, if_up, if_down })?;
                    self.known.insert(triple, id);
                    stack.pop();
                }
                [up, _] => stack.push(branches[usize::from(up.is_some())]),
            }
        }
        self.settled(wanted)
    }

    /// At least j of the members from one on are up if it is and j - 1 of the rest are, or else j of the rest.
    pub(super) fn at_least(&mut self, needs: usize, members: &[Id]) -> Option<Id> {
        let mut of_rest = vec![DOWN; needs + 1];
        of_rest[0] = UP;
        for (before, &member) in members.iter().enumerate().rev() {
            for least in (needs.saturating_sub(before).max(1)..=needs.min(members.len() - before)).rev() {
                *self.steps_left = self.steps_left.checked_sub(1)?;
                of_rest[least] = self.if_then_else([member, of_rest[least - 1], of_rest[least]])?;
            }
        }
        Some(of_rest[needs])
    }

    /// The nodes that `root` leads to, which is neither of the ends.
    pub(super) fn finish(self, root: Id) -> DecisionDiagram {
        let mut is_used = vec![false; root as usize + 1];
        is_used[root as usize] = true;
        for (id, node) in self.nodes.iter().enumerate().take(is_used.len()).rev() {
            if is_used[id] {
                (is_used[node.if_up as usize], is_used[node.if_down as usize]) = (true, true);
            }
        }
        let (mut nodes, mut new_ids) = (Vec::from(ENDS), vec![DOWN, UP]);
        for (node, &is_used) in self.nodes.iter().zip(&is_used).skip(ENDS.len()) {
            new_ids.push(nodes.len() as Id);
            let [if_up, if_down] = [node.if_up, node.if_down].map(|id| new_ids[id as usize]);
            nodes.extend(is_used.then(|| Node {
                variable: self.inputs[node.variable as usize],
                if_up,
                if_down,
            }));
        }
        DecisionDiagram(nodes)
    }
}

/// Each node comes after both its branches.
#[derive(Debug, Clone)]
pub(super) struct DecisionDiagram(Vec<Node>);

impl DecisionDiagram {
    pub(super) fn len(&self) -> usize {
        self.0.len()
    }

    /// Fills in that of each node, by P = p P(if up) + q P(if down).
    pub(super) fn chance(&self, inputs: &[Chance], of_nodes: &mut [Chance]) -> Chance {
        of_nodes[..2].copy_from_slice(&[Chance::DOWN, Chance::UP]);
        for (id, node) in self.0.iter().enumerate().skip(ENDS.len()) {
            let (input, [good, bad]) =
                (inputs[node.variable as usize], [node.if_up, node.if_down].map(|id| of_nodes[id as usize]));
            of_nodes[id] = Chance {
                up: input.up * good.up + input.down * bad.up,
                down: input.up * good.down + input.down * bad.down,
            };
        }
        let root = of_nodes[self.0.len() - 1];
        Chance::new(root.up, root.down)
    }

    /// Adds `weight` times the derivative by each input: over its nodes, the chance of getting there times what it then decides.
    pub(super) fn add_slopes(
        &self,
        inputs: &[Chance],
        of_nodes: &[Chance],
        weight: f64,
        reached: &mut Vec<f64>,
        slopes: &mut [f64],
    ) {
        reached.clear();
        reached.resize(self.0.len() - 1, 0.0);
        reached.push(weight);
        for (id, node) in self.0.iter().enumerate().skip(ENDS.len()).rev() {
            let (input, here) = (inputs[node.variable as usize], reached[id]);
            slopes[node.variable as usize] +=
                here * of_nodes[node.if_up as usize].lead_over(of_nodes[node.if_down as usize]).max(0.0);
            reached[node.if_up as usize] += here * input.up;
            reached[node.if_down as usize] += here * input.down;
        }
    }
}
