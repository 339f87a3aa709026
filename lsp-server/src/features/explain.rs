//! `rcc/explain`.

use rcc_workspace::Cancelled;
use rcc_workspace::live::Node;
use tower_lsp::lsp_types::Position;

use super::Question;
use crate::convert;
use crate::documents::Documents;
use crate::extensions::ExplanationNode;

pub fn answer(mut question: Question, at: Position) -> Result<Vec<ExplanationNode>, Cancelled> {
    Ok(tree(question.view.explain(convert::point(at), question.progress)?, question.documents))
}

fn tree(nodes: Vec<Node>, documents: &Documents) -> Vec<ExplanationNode> {
    let convert = |node: Node| ExplanationNode {
        label: node.label,
        location: node.place.and_then(|place| documents.location(&place)),
        children: tree(node.children, documents),
    };
    nodes.into_iter().map(convert).collect()
}
