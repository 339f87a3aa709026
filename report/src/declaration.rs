//! The note under a declaration: its verdict, its annotations, and why.

use maud::{Markup, html};
use rcc_inference::{Annotation, Declaration, DeclarationKind, Status};
use rcc_workspace::{Claim, Language, mode_sentence, sharing_heading};

use crate::chain;
use crate::html::{Text, prose};
use crate::index::Index;
use crate::steps::Step;

/// `number` tells the declarations of a page apart.
pub fn note(index: &Index, declaration: &Declaration, number: usize) -> Markup {
    let Declaration { subject, annotations, proof, .. } = declaration;
    let (is_field, name) = (declaration.kind == DeclarationKind::Field, rcc_workspace::simple_name(subject));
    let with_ids = || annotations.iter().enumerate().map(|(position, it)| (format!("C{number}-{position}"), it));
    let language = Language::of(index.file(declaration.name.file).source.path);
    html! {
        @if is_field || !annotations.is_empty() {
            div.note.verdict {
                code { (Text(name)) }
                @if is_field && declaration.is_safe { b.safe { "safe" } } @else if is_field { b."unsafe" { "not proved" } }
                @for (id, annotation) in with_ids() { (chip(index, annotation, &id)) }
                @if let Some(modes) = mode_sentence(declaration, language) { span.quiet { (prose(&modes)) } }
                @if !proof.is_empty() || annotations.iter().any(|it| !it.refutation.is_empty()) {
                    details {
                        summary { "Why" }
                        @if !proof.is_empty() { p { "Proof" } (chain::places(index, proof.iter().map(Step::from))) }
                        @for (id, annotation) in with_ids().filter(|it| !it.1.refutation.is_empty()) {
                            @let phrase = Claim::new(annotation).phrase();
                            @match sharing_heading(annotation) {
                                Some(heading) => p { (heading) },
                                None => p { "What refutes " code { (Text(&phrase)) } },
                            }
                            (chain::chain(index, Some(&id), &format!("{name}: {phrase}"), &steps(annotation)))
                        }
                    }
                }
            }
        }
    }
}

/// From an access to the root cause. The story of how data is shared is told the other way.
fn steps(annotation: &Annotation) -> Vec<Step<'_>> {
    let steps = annotation.refutation.iter().map(Step::from);
    if sharing_heading(annotation).is_some() { steps.rev().collect() } else { steps.collect() }
}

fn chip(index: &Index, annotation: &Annotation, chain_id: &str) -> Markup {
    let claim = Claim::new(annotation);
    // Nothing is proved of a `dynamic` place, so it must not look safe.
    let is_dynamic = sharing_heading(annotation).is_some() && annotation.status == Status::Proved;
    let (class, word) = if is_dynamic { ("likely", "checked at run time") } else { (claim.status, claim.status) };
    let content = html! { (Text(&claim.phrase())) " " small { (word) @if annotation.is_written { ", written" } } };
    html! {
        @match steps(annotation).first() {
            Some(site) => a.chip.(class) href=(index.link(site.span)) data-chain=(chain_id) { (content) },
            None => span.chip.(class) { (content) },
        }
    }
}
