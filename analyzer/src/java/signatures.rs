//! The supertypes and generic signatures of common library types, so that rcc needs no JDK.

use std::sync::{Arc, LazyLock};

use super::outline::Outline;

const TEXTS: &[&str] = &[
    include_str!("signatures/com.google.common.base.java"),
    include_str!("signatures/com.google.common.collect.java"),
    include_str!("signatures/com.google.common.util.concurrent.java"),
    include_str!("signatures/io.netty.channel.java"),
    include_str!("signatures/io.netty.util.concurrent.java"),
    include_str!("signatures/java.io.java"),
    include_str!("signatures/java.lang.java"),
    include_str!("signatures/java.lang.ref.java"),
    include_str!("signatures/java.nio.java"),
    include_str!("signatures/java.security.java"),
    include_str!("signatures/java.text.java"),
    include_str!("signatures/java.util.concurrent.atomic.java"),
    include_str!("signatures/java.util.concurrent.java"),
    include_str!("signatures/java.util.concurrent.locks.java"),
    include_str!("signatures/java.util.function.java"),
    include_str!("signatures/java.util.java"),
    include_str!("signatures/java.util.stream.java"),
];

pub static OUTLINES: LazyLock<Vec<Arc<Outline>>> =
    LazyLock::new(|| TEXTS.iter().map(|text| super::Parsed::new("", text).outline).collect());

#[cfg(test)]
mod tests {
    #[test]
    fn every_table_parses() {
        for text in super::TEXTS {
            assert_eq!(crate::java::parse(text).problems, [], "{}", text.lines().next().unwrap());
        }
    }
}
