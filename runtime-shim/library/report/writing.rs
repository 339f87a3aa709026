//! A report as text, and as a line of the run log.

use core::fmt::{Display, Formatter, Result, Write, from_fn};

use super::contexts::Context;
use super::symbols::{Frame, Symbols};
use super::{Deed, Report, Side};
use crate::base::buffer::Text;
use crate::base::system;

const LOG_VERSION: u32 = 1;

fn place(frame: Frame) -> impl Display {
    from_fn(move |out| match frame.code {
        _ if frame.line != 0 => write!(out, "{}:{}", Text(frame.file), frame.line),
        Some((module, offset)) => {
            write!(out, "{}+{offset:#x}", Text(if module.is_empty() { b"the program" } else { module }))
        }
        None => out.write_str("an unknown place"),
    })
}

fn function(frame: Frame<'_>) -> Text<'_> {
    Text(if frame.function.is_empty() { b"?" } else { frame.function })
}

fn thread(number: Option<usize>) -> impl Display {
    from_fn(move |out| match number {
        Some(number) => write!(out, "thread {number}"),
        None => out.write_str("a thread"),
    })
}

/// The end of a line that has said what was done, and a line for each caller.
fn stack(out: &mut impl Write, side: &Side, symbols: &Symbols, indent: &str) -> Result {
    let mut frames = symbols.stack(side.site, side.calls());

    let Some(first) = frames.next() else { return writeln!(out, " in code that is not checked") };
    writeln!(out, " at {}\n{indent}in {}", place(first), function(first))?;
    frames.try_for_each(|it| writeln!(out, "{indent}called by {} at {}", function(it), place(it)))
}

pub fn text(out: &mut impl Write, report: &Report, symbols: &Symbols) -> Result {
    let name = |side: Side, object: &'static str| {
        from_fn(move |out| match side.site {
            Some(site) => write!(out, "`{}`", Text(site.expression.bytes())),
            None => out.write_str(object),
        })
    };
    writeln!(out, "rcc: {}: {}", report.kind, report.message)?;
    for (position, side) in report.sides.iter().enumerate() {
        let verbs = match side.deed {
            Deed::Take => ["takes", "took"],
            Deed::Use => ["uses", "used"],
            _ if side.site.is_some_and(|it| it.is_event()) => ["reaches", "reached"],
            _ if report.object != "memory" => [["uses", "used"], ["closes", "closed"]][side.deed as usize],
            Deed::Read => ["reads", "read"],
            Deed::Write => ["writes", "wrote"],
        };
        let object = if side.deed == Deed::Take { "a lock" } else { "it" };
        write!(out, "  {} {} {}", thread(side.thread), verbs[position.min(1)], name(*side, object))?;
        stack(out, side, symbols, "    ")?;
        for lock in side.locks() {
            let taken = symbols.stack(lock.site, lock.calls()).take(3).enumerate();
            write!(out, "    holding {}", name(lock, "a lock"))?;
            taken.into_iter().try_for_each(|(at, it)| {
                write!(out, "{} {}", if at == 0 { ", taken at" } else { " from" }, place(it))
            })?;
            writeln!(out)?;
        }
        if side.held == Context::NONE && side.thread.is_some() {
            writeln!(out, "    holding no lock")?;
        }
        if let Some(start) = side.start() {
            write!(out, "    started by {}", thread(start.thread))?;
            stack(out, &start, symbols, "      ")?;
        }
    }
    if let Some(((block, address), allocation)) = report.block.zip(report.allocation()) {
        write!(
            out,
            "  it is byte {} of {} that {} allocated",
            address - block.start,
            block.size,
            thread(block.thread)
        )?;
        stack(out, &allocation, symbols, "    ")?;
    }
    writeln!(out, "  help: {}", report.help)
}

struct Escaped<'a, 'b>(&'a mut Formatter<'b>);

impl Write for Escaped<'_, '_> {
    fn write_str(&mut self, text: &str) -> Result {
        text.chars().try_for_each(|it| match it {
            '"' | '\\' | '\0'..' ' => write!(self.0, "\\u{:04x}", it as u32),
            _ => self.0.write_char(it),
        })
    }
}

fn string(value: impl Display) -> impl Display {
    from_fn(move |out| {
        out.write_char('"').and_then(|()| write!(Escaped(out), "{value}")).and_then(|()| out.write_char('"'))
    })
}

fn array<T>(
    out: &mut Formatter,
    items: impl Iterator<Item = T>,
    members: impl Fn(&mut Formatter, T) -> Result,
) -> Result {
    out.write_char('[')?;
    for (position, item) in items.enumerate() {
        out.write_str(if position == 0 { "{" } else { ",{" })?;
        members(out, item)?;
        out.write_char('}')?;
    }
    out.write_char(']')
}

fn frame(out: &mut Formatter, it: Frame) -> Result {
    write!(out, "\"function\":{},\"file\":{},\"line\":{}", string(Text(it.function)), string(Text(it.file)), it.line)
}

/// The members that every sort of side has.
fn moment(out: &mut Formatter, side: &Side, symbols: &Symbols) -> Result {
    side.thread.into_iter().try_for_each(|it| write!(out, "\"thread\":{it},"))?;
    out.write_str("\"stack\":")?;
    array(out, symbols.stack(side.site, side.calls()), frame)
}

fn located(out: &mut Formatter, side: &Side, symbols: &Symbols) -> Result {
    let [expression, directory] =
        side.site.map_or([&[][..]; 2], |it| [it.expression.bytes(), it.function.directory.bytes()]);
    write!(out, "\"expression\":{},\"directory\":{},", string(Text(expression)), string(Text(directory)))?;
    let first = symbols.stack(side.site, side.calls()).next();
    frame(out, first.unwrap_or(Frame { function: &[], file: &[], line: 0, code: None }))?;
    out.write_char(',')?;
    moment(out, side, symbols)
}

/// It starts on a new line, in case the last writer was killed in the middle of one.
pub fn json(out: &mut impl Write, report: &Report, symbols: &Symbols) -> Result {
    let access = |out: &mut Formatter, side: &Side| {
        located(out, side, symbols)?;
        write!(out, ",\"write\":{}", side.deed == Deed::Write)?;
        if side.held != Context::FORGOTTEN {
            out.write_str(",\"locks\":")?;
            array(out, side.locks(), |out, it| located(out, &it, symbols))?;
        }
        side.start()
            .iter()
            .try_for_each(|it| write!(out, ",\"started\":{{{}}}", from_fn(|out| moment(out, it, symbols))))
    };
    write!(out, "\n{{\"version\":{LOG_VERSION},\"kind\":\"{}\",\"process\":{},", report.kind, system::process())?;
    write!(out, "\"message\":{},\"help\":{},", string(report.message), string(report.help))?;
    if let Some(((block, address), side)) = report.block.zip(report.allocation()) {
        let allocation = from_fn(|out| moment(out, &side, symbols));
        write!(out, "\"block\":{{\"size\":{},\"offset\":{},{allocation}}},", block.size, address - block.start)?;
    }
    writeln!(out, "\"accesses\":{}}}", from_fn(|out| array(out, report.sides.iter(), access)))
}
