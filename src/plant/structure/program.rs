//! The groups as a list of steps, each of which gives a probability from earlier ones.
//!
//! A group that shares nothing with any other is one step, and from then on counts as one unit. All the groups that
//! do share are one decision diagram.

use std::collections::HashMap;

use super::chance::Chance;
use super::copies::Copies;
use super::decision_diagram::{Builder, DecisionDiagram, Id};
use super::groups::{Group, Member};

/// Of building all the decision diagrams: some tenths of a second.
const MOST_STEPS: usize = 1_200_000;

#[derive(Debug, Clone)]
enum Step {
    Copies {
        unit: usize,
        copies: Copies,
    },
    /// With the place of its nodes' probabilities.
    Diagram {
        diagram: DecisionDiagram,
        offset: usize,
    },
}

/// Probabilities are indexed by unit, and then by step.
#[derive(Debug, Clone)]
pub(crate) struct Structure {
    steps: Vec<Step>,
    units: usize,
    nodes: usize,
}

struct Compiler<'a> {
    groups: &'a [Group],
    counts: &'a [usize],
    /// In how many groups each member stands.
    uses: HashMap<Member, usize>,
    /// For each group that shares nothing, the index of its probability.
    modules: Vec<Option<usize>>,
    structure: Structure,
}

impl Compiler<'_> {
    fn push(&mut self, step: Step) -> usize {
        self.structure.steps.push(step);
        self.structure.units + self.structure.steps.len() - 1
    }

    fn push_diagram(&mut self, group: usize, steps_left: &mut usize) -> Option<usize> {
        let mut builder = Builder::new(steps_left);
        let root = self.function_of(group, &mut builder, &mut HashMap::new())?;
        let (diagram, offset) = (builder.finish(root), self.structure.nodes);
        self.structure.nodes += diagram.len();
        Some(self.push(Step::Diagram { diagram, offset }))
    }

    /// `seen` has the functions of the members so far: one for each copy.
    fn function_of(
        &mut self,
        group: usize,
        builder: &mut Builder<'_>,
        seen: &mut HashMap<Member, Vec<Id>>,
    ) -> Option<Id> {
        let Group { members, size, needs, .. } = &self.groups[group];
        let (mut functions, mut left_to_need) = (Vec::new(), *needs);
        for &member in members {
            if !seen.contains_key(&member) {
                let own = match member {
                    // Copies can be taken together where the group asks only whether enough of them are up.
                    Member::Unit(unit)
                        if self.counts[unit] > 1
                            && self.uses[&member] == 1
                            && (members.len() == 1 || [1, *size].contains(needs)) =>
                    {
                        let (count, of_these) = (self.counts[unit], self.counts[unit].min(*needs));
                        left_to_need -= of_these - 1;
                        vec![builder.variable(
                            self.push(Step::Copies { unit, copies: Copies::new(count, of_these) }),
                        )?]
                    }
                    Member::Unit(unit) => {
                        (0..self.counts[unit]).map(|_| builder.variable(unit)).collect::<Option<_>>()?
                    }
                    Member::Group(inner) => match self.modules[inner] {
                        Some(input) => vec![builder.variable(input)?],
                        None => vec![self.function_of(inner, builder, seen)?],
                    },
                };
                seen.insert(member, own);
            }
            functions.extend(&seen[&member]);
        }
        builder.at_least(left_to_need, &functions)
    }
}

impl Structure {
    /// `counts` has the copies of each unit. If it would be too large, the error is the index of the group that makes it so.
    pub(crate) fn new(groups: &[Group], counts: &[usize]) -> Result<Self, usize> {
        let mut uses = HashMap::new();
        groups
            .iter()
            .flat_map(|group| &group.members)
            .for_each(|&member| *uses.entry(member).or_insert(0) += 1);
        let structure = Self { steps: Vec::new(), units: counts.len(), nodes: 0 };
        let (mut compiler, mut steps_left) =
            (Compiler { groups, counts, uses, modules: Vec::new(), structure }, MOST_STEPS);
        for (index, group) in groups.iter().enumerate() {
            let is_own = |member: &Member| {
                compiler.uses[member] == 1
                    && !matches!(*member, Member::Group(inner) if compiler.modules[inner].is_none())
            };
            let is_module = group.members.iter().all(is_own) || index + 1 == groups.len();
            let module =
                is_module.then(|| compiler.push_diagram(index, &mut steps_left).ok_or(index)).transpose()?;
            compiler.modules.push(module);
        }
        Ok(compiler.structure)
    }

    /// About the operations of one evaluation.
    pub(crate) fn size(&self) -> usize {
        self.nodes + self.units + 20 * self.steps.len()
    }

    pub(crate) fn evaluation(&self) -> Evaluation<'_> {
        let all = self.units + self.steps.len();
        Evaluation {
            structure: self,
            chances: vec![Chance::UP; all],
            of_nodes: vec![Chance::UP; self.nodes],
            slopes_of_copies: vec![0.0; self.steps.len()],
            slopes: vec![0.0; all],
            reached: Vec::new(),
        }
    }
}

/// Room to evaluate a structure in, any number of times.
pub(crate) struct Evaluation<'a> {
    structure: &'a Structure,
    chances: Vec<Chance>,
    of_nodes: Vec<Chance>,
    slopes_of_copies: Vec<f64>,
    slopes: Vec<f64>,
    reached: Vec<f64>,
}

impl Evaluation<'_> {
    /// That of the plant, from that of one copy of each unit.
    pub(crate) fn chance(&mut self, of_unit: impl Fn(usize) -> Chance) -> Chance {
        let Structure { steps, units, .. } = self.structure;
        self.chances[..*units].iter_mut().enumerate().for_each(|(unit, chance)| *chance = of_unit(unit));
        for (index, step) in steps.iter().enumerate() {
            self.chances[units + index] = match step {
                Step::Copies { unit, copies } => {
                    let (chance, slope) = copies.chance(self.chances[*unit]);
                    self.slopes_of_copies[index] = slope;
                    chance
                }
                Step::Diagram { diagram, offset } => {
                    diagram.chance(&self.chances, &mut self.of_nodes[*offset..])
                }
            };
        }
        self.chances[self.chances.len() - 1]
    }

    /// After [`Self::chance`]: each unit's Birnbaum importance ∂A/∂A_i, summed over its copies.
    pub(crate) fn importances(&mut self) -> &[f64] {
        let Structure { steps, units, .. } = self.structure;
        self.slopes.fill(0.0);
        self.slopes[units + steps.len() - 1] = 1.0;
        for (index, step) in steps.iter().enumerate().rev() {
            let weight = self.slopes[units + index];
            match step {
                Step::Copies { unit, .. } => self.slopes[*unit] += weight * self.slopes_of_copies[index],
                Step::Diagram { diagram, offset } => diagram.add_slopes(
                    &self.chances,
                    &self.of_nodes[*offset..],
                    weight,
                    &mut self.reached,
                    &mut self.slopes,
                ),
            }
        }
        &self.slopes[..*units]
    }
}
