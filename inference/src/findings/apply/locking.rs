//! Turns the faults of locking into findings.

use std::cmp::Reverse;

use rcc_analyzer::FileId;

use crate::Finding;
use crate::detector::locking::{Fault, What};
use crate::findings::analysis::Analysis;
use crate::findings::rules::{check_then_act, lock_leak, lock_order, relock, unheld_unlock};

pub fn find(analysis: &Analysis, file: FileId) -> Vec<Finding> {
    let describe = |fault: &Fault| {
        let finding = match fault.what {
            What::Cycle(ref orders) => lock_order::cycle(analysis, orders),
            What::Wait { lock, wait, ref work } => lock_order::wait(analysis, &lock, wait, work),
            What::Relock(ref order) => relock::describe(analysis, order),
            What::Leak { lock, taken, last, how, released } => {
                lock_leak::describe(analysis, &lock, [taken, last, released], how)
            }
            What::Unheld { lock, site, released } => unheld_unlock::describe(analysis, &lock, site, released),
            What::Split { field, check, act, how } => check_then_act::describe(analysis, field, [check, act], how),
        };
        let signals = fault.signals.rows().map(|it| it.name).collect();
        Finding { confidence: fault.confidence(), harm: fault.harm(), signals, ..finding }
    };
    let mut findings: Vec<Finding> = analysis.locking.faults(file).map(describe).collect();
    findings.sort_by_key(|it| Reverse(it.confidence));
    // A macro may lock in two branches, and a field that is read again in many places is one fault.
    let mut merged: Vec<Finding> = Vec::new();
    for finding in findings {
        let is_same = |it: &&mut Finding| {
            (it.rule, &it.subject) == (finding.rule, &finding.subject)
                && (it.primary.span == finding.primary.span
                    || (*it.rule == check_then_act::RULE && it.message == finding.message))
        };
        match merged.iter_mut().find(is_same) {
            Some(known) if known.primary.span != finding.primary.span && known.confidence == finding.confidence => {
                // A fix mends all places, or is not offered.
                match (known.fixes.first_mut(), finding.fixes.first()) {
                    (Some(fix), Some(more)) => {
                        fix.edits.extend(more.edits.clone());
                        fix.edits.sort();
                    }
                    _ => known.fixes.clear(),
                }
                known.unprotected.push(finding.primary)
            }
            Some(_) => {}
            None => merged.push(finding),
        }
    }
    merged
}
