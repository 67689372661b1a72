//! The parts of a page. All text passes through `escaped`.

use crate::error::Result;
use crate::output::plot::Figure;
use crate::output::sheet::{Sheet, Style};

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

pub(super) fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>\n", escaped(text))
}

pub(super) fn section(title: &str, body: &str) -> String {
    format!("<section>\n{}{body}</section>\n", element("h2", title))
}

pub(super) fn figure(figure: &Figure, caption: &str) -> Result<String> {
    Ok(format!("<figure>\n{}{}</figure>\n", figure.to_svg()?, element("figcaption", caption)))
}

pub(super) fn table(
    sheet: &Sheet<'_>,
    rows: impl IntoIterator<Item = usize>,
    marked: Option<usize>,
) -> String {
    let cells = |tag: &str, text: &dyn Fn(&crate::output::sheet::Column<'_>) -> String| {
        let class = |style| if matches!(style, Style::Text) { " class=\"text\"" } else { "" };
        sheet
            .titled()
            .map(|column| format!("<{tag}{}>{}</{tag}>", class(column.style), escaped(&text(column))))
            .collect::<String>()
    };
    let row = |row| {
        format!(
            "<tr{}>{}</tr>\n",
            if Some(row) == marked { " class=\"best\"" } else { "" },
            cells("td", &|column| column.shown(row))
        )
    };
    framed_table(&cells("th", &|column| column.title.clone()), &rows.into_iter().map(row).collect::<String>())
}

pub(super) fn framed_table(head: &str, rows: &str) -> String {
    format!(
        "<div class=\"table\"><table>\n<thead><tr>{head}</tr></thead>\n<tbody>\n{rows}</tbody></table></div>\n"
    )
}
