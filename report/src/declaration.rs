//! The note under a declaration: its verdict, its annotations, and why.

use rcc_inference::{Annotation, Declaration, DeclarationKind, Status};

use crate::chain::{self, Step};
use crate::html::{Text, put};
use crate::index::Index;

/// `number` tells the declarations of a page apart.
pub fn note(out: &mut String, index: &Index, declaration: &Declaration, number: usize) {
    let Declaration { subject, annotations, proof, .. } = declaration;
    let is_field = declaration.kind == DeclarationKind::Field;
    if !is_field && annotations.is_empty() {
        return;
    }
    let name = subject.rsplit('.').next().unwrap_or(subject);
    put!(out, "<div class='note verdict'><code>{}</code>", Text(name));
    if is_field {
        out.push_str(if declaration.is_safe { "<b class=safe>safe</b>" } else { "<b class=unsafe>not proved</b>" });
    }
    let chain_id = |position| format!("C{number}-{position}");
    for (position, annotation) in annotations.iter().enumerate() {
        chip(out, index, annotation, &chain_id(position));
    }
    if !proof.is_empty() || annotations.iter().any(|it| !it.refutation.is_empty()) {
        out.push_str("<details><summary>Why</summary>");
        if !proof.is_empty() {
            out.push_str("<p>Proof</p>");
            chain::places(out, index, proof.iter().map(Step::from));
        }
        for (position, annotation) in annotations.iter().enumerate().filter(|(_, it)| !it.refutation.is_empty()) {
            let spelling = spelling(annotation);
            put!(out, "<p>What refutes <code>{}</code></p>", Text(&spelling));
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
    let content = format!("{} <small>{status}{written}</small>", Text(&spelling(annotation)));
    match annotation.refutation.first() {
        Some(site) => {
            let link = chain::link(index, site.span);
            put!(out, "<a class='chip {status}' href={link} data-chain={chain_id}>{content}</a>");
        }
        None => put!(out, "<span class='chip {status}'>{content}</span>"),
    }
}

fn spelling(annotation: &Annotation) -> String {
    let keyword = rcc_workspace::keyword(annotation.kind);
    annotation.lock.as_ref().map_or_else(|| keyword.to_owned(), |lock| format!("{keyword} {lock}"))
}
