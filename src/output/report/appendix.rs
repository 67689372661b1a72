//! The report's appendix: what an engineer needs to check the advice.

use super::findings::{Findings, has_too_many_numbers};
use super::html::{appendix_of, element, escaped, figure, framed_table, section, table};
use crate::error::Result;
use crate::numerics::digits::{grouped, significant};
use crate::output::describe::{arrangement, counted, durations, per_time, short, span};
use crate::output::plot::Figure;
use crate::output::render::Forms;
use crate::output::results::methods_checked;
use crate::output::results::policy::rows_near_optimum;
use crate::policy::PolicyTable;
use crate::policy::sensitivity::{Effect, Measure};

const COST_ROWS_EACH_SIDE: usize = 6;
const MOST_INFLUENCES: usize = 10;
/// A diagram with more transitions would bury the rest of the appendix.
const MOST_DURATIONS: usize = 100;

pub(super) fn appendix(findings: &Findings) -> Result<String> {
    let sections = [
        findings.policies.as_ref().map(|policies| costs(&policies.table)).transpose()?.unwrap_or_default(),
        influences(findings),
        section("The model", &model(findings)),
        section("Numerical checks", &checks(findings)),
    ];
    Ok(appendix_of(&sections))
}

fn costs(policies: &PolicyTable) -> Result<String> {
    let caption = format!(
        "The long-run cost less reward {}. Lower is better, and below zero is a net gain.",
        per_time(policies.model())
    );
    let plot = Figure::of_policies(&[("", policies)]).titled(
        "Long-run cost of each replacement policy",
        if policies.is_by_interval() {
            "T is the calendar time between planned replacements."
        } else if policies.model().spec.drawn.is_some() {
            "N is the cycle in which the system is replaced."
        } else {
            "N is the failure at which the system is replaced."
        },
    );
    let best = policies.best_row();
    let mut body = figure(&plot, &caption)?
        + &table(&policies.sheet(), rows_near_optimum(policies, COST_ROWS_EACH_SIDE), best);
    if policies.rows()[0].criterion.is_some() {
        let step = counted(policies.model().system());
        body += &element("p", &format!("B(N) reaches 1 where waiting for one more {step} stops paying."));
    }
    body.extend(policies.notes().iter().map(|note| element("p", &format!("Note: {note}."))));
    Ok(section("The cost of each policy", &body))
}

fn influences(findings: &Findings) -> String {
    const TITLE: &str = "Which parameters matter most";
    if has_too_many_numbers(&findings.model) {
        return section(
            TITLE,
            &element(
                "p",
                "The diagram has too many numbers to vary each. A sweep varies those that you choose.",
            ),
        );
    }
    let Some(strongest) = findings.influences.first() else { return String::new() };
    let (watched, unit) = match findings.measure {
        Measure::CostRate => {
            (format!("the cost {} under the recommended policy", per_time(&findings.model)), 1.0)
        }
        Measure::MeanAvailability(time) => (
            format!("the mean availability up to {}, in percentage points", span(time, &findings.model)),
            100.0,
        ),
    };
    let has_best =
        matches!(findings.measure, Measure::CostRate) && !findings.forecast.model().spec.policy.is_planned();
    let change = |effect: &Effect| {
        format!("{}{}", if effect.change > 0.0 { "+" } else { "" }, significant(unit * effect.change, 3))
    };
    let best = |effect: &Effect| effect.best_failures.map_or("none".into(), |failures| failures.to_string());
    let row = |influence: &crate::policy::sensitivity::Influence| {
        let [lower, higher] = &influence.effects;
        let best =
            if has_best { format!("<td>{} / {}</td>", best(lower), best(higher)) } else { String::new() };
        format!(
            "<tr><td class=\"text\">{}</td><td>{}</td><td>{}</td><td>{}</td>{best}<td class=\"bar\"><span style=\"width:{:.0}%\"></span></td></tr>\n",
            escaped(&influence.key),
            short(influence.value),
            change(lower),
            change(higher),
            100.0 * influence.size() / strongest.size(),
        )
    };
    let head = format!(
        "<th class=\"text\">parameter</th><th>value</th><th>10% less</th><th>10% more</th>{}<th class=\"text\">size of effect</th>",
        if has_best { "<th>best N then</th>" } else { "" }
    );
    let rows: String = findings.influences.iter().take(MOST_INFLUENCES).map(row).collect();
    let method = format!(
        "The change in {watched} when one number is 10% less or more. A law is varied by its mean and its shape, however the model writes it. For a wear ratio it is the wear that changes by 10%."
    );
    let transitions = findings.model.spec.drawn.iter().flat_map(|diagram| &diagram.transitions);
    let has_choices = transitions.flat_map(|it| &it.arrows).any(|arrow| arrow.probability < 1.0);
    let method = method
        + if has_choices { " The probabilities of a transition's targets are not varied." } else { "" };
    section(TITLE, &(element("p", &method) + &framed_table(&head, &rows)))
}

fn model(findings: &Findings) -> String {
    let (model, durations) = (&findings.model, durations(&findings.model));
    let about = format!("{} The means are those of the first cycle.", arrangement(model));
    if durations.rows > MOST_DURATIONS {
        let rest =
            format!("These are the first {MOST_DURATIONS} of its {} transitions.", grouped(durations.rows));
        return element("p", &about) + &table(&durations, 0..MOST_DURATIONS, None) + &element("p", &rest);
    }
    element("p", &about) + &table(&durations, 0..durations.rows, None) + &element("pre", &model.known_toml())
}

fn checks(findings: &Findings) -> String {
    let (check, methods) = (&findings.check, methods_checked(&findings.check));
    let verdict = match (check.passed(), check.comparisons().is_empty()) {
        (true, false) => {
            "Passed. Independent methods agree, within their stated errors, on the probability of every state."
        }
        (true, true) => {
            "The probabilities sum to 1, but only one method applies to this model, so there is no second opinion."
        }
        (false, _) => "Not passed.",
    };
    let remarks = check
        .faults()
        .iter()
        .chain(findings.forecast.warnings())
        .map(|remark| element("p", &format!("Note: {remark}.")));
    let caveat =
        "These checks cover the arithmetic. Whether the model fits the equipment is a question for its data.";
    [element("p", verdict), table(&methods, 0..methods.rows, None)]
        .into_iter()
        .chain(remarks)
        .chain([element("p", caveat)])
        .collect()
}
