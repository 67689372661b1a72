//! The parts of a page. All text passes through `escaped`.

use std::path::Path;

use crate::error::Result;
use crate::files::write_whole;
use crate::output::plot::Figure;
use crate::output::render::{extension, unknown_extension};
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

/// A whole page, which opens with the recommendation.
pub(super) fn page(name: Option<&str>, headline: &str, reasons: &[String], body: &str) -> String {
    const STYLE: &str = include_str!("style.css");
    let (title, headline) = (escaped(name.unwrap_or("Replacement report")), escaped(headline));
    let reasons: String = reasons.iter().map(|reason| element("li", reason)).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>{title}</h1>\n\
         <section class=\"advice\">\n<h2>Recommendation</h2>\n<p class=\"headline\">{headline}</p>\n<ul>\n{reasons}</ul>\n</section>\n\
         {body}<footer>Made with wearline {}.</footer>\n</body>\n</html>\n",
        env!("CARGO_PKG_VERSION"),
    )
}

pub(super) fn appendix_of(sections: &[String]) -> String {
    format!("<div class=\"appendix\">\n<h1>Appendix</h1>\n{}</div>\n", sections.concat())
}

pub(super) fn save(page: &str, path: &Path) -> Result<()> {
    if !matches!(extension(path).as_str(), "html" | "htm" | "") {
        return Err(unknown_extension(path, "end a report's name in .html; a browser can print it as PDF"));
    }
    write_whole(path, |out| out.write_all(page.as_bytes()))
}
