//! The note under a declaration: its verdict, its annotations, and why.

use rcc_inference::{Annotation, Declaration, DeclarationKind, Status};
use rcc_workspace::{Claim, Language, mode_sentence, sharing_heading};

use crate::chain::{self, Step};
use crate::html::{Prose, Text, put};
use crate::index::Index;

/// `number` tells the declarations of a page apart.
pub fn note(out: &mut String, index: &Index, declaration: &Declaration, number: usize) {
    let Declaration { subject, annotations, proof, .. } = declaration;
    let is_field = declaration.kind == DeclarationKind::Field;
    if !is_field && annotations.is_empty() {
        return;
    }
    let name = rcc_workspace::simple_name(subject);
    put!(out, "<div class='note verdict'><code>{}</code>", Text(name));
    if is_field {
        out.push_str(if declaration.is_safe { "<b class=safe>safe</b>" } else { "<b class=unsafe>not proved</b>" });
    }
    let chain_id = |position| format!("C{number}-{position}");
    for (position, annotation) in annotations.iter().enumerate() {
        chip(out, index, annotation, &chain_id(position));
    }
    if let Some(modes) = mode_sentence(declaration, Language::of(index.file(declaration.name.file).source.path)) {
        put!(out, "<span class=quiet>{}</span>", Prose(&modes));
    }
    if !proof.is_empty() || annotations.iter().any(|it| !it.refutation.is_empty()) {
        out.push_str("<details><summary>Why</summary>");
        if !proof.is_empty() {
            out.push_str("<p>Proof</p>");
            chain::places(out, index, proof.iter().map(Step::from));
        }
        for (position, annotation) in annotations.iter().enumerate().filter(|(_, it)| !it.refutation.is_empty()) {
            let spelling = spelling(annotation);
            match sharing_heading(annotation) {
                Some(heading) => put!(out, "<p>{heading}</p>"),
                None => put!(out, "<p>What refutes <code>{}</code></p>", Text(&spelling)),
            }
            let steps = annotation.refutation.iter().map(Step::from);
            chain::chain(out, index, &chain_id(position), &format!("{name}: {spelling}"), steps);
        }
        out.push_str("</details>");
    }
    out.push_str("</div>");
}

fn chip(out: &mut String, index: &Index, annotation: &Annotation, chain_id: &str) {
    let status = match annotation.status {
        Status::Proved => "proved",
        Status::Likely => "likely",
        Status::Refuted => "refuted",
    };
    let written = if annotation.is_written { ", written" } else { "" };
    // Nothing is proved of a `dynamic` place, so it must not look safe.
    let (status, word) =
        if sharing_heading(annotation).is_some() { ("likely", "checked at run time") } else { (status, status) };
    let content = format!("{} <small>{word}{written}</small>", Text(&spelling(annotation)));
    match annotation.refutation.first() {
        Some(site) => {
            let link = chain::link(index, site.span);
            put!(out, "<a class='chip {status}' href={link} data-chain={chain_id}>{content}</a>");
        }
        None => put!(out, "<span class='chip {status}'>{content}</span>"),
    }
}

fn spelling(annotation: &Annotation) -> String {
    Claim::new(annotation).phrase()
}
