//! The package and the imports at the top of a Java file.

use std::ops::Range;

use crate::edits::tokens::Tokens;

#[derive(Default)]
pub(super) struct Header {
    pub package: Option<Statement>,
    pub imports: Vec<Statement>,
}

pub(super) struct Statement {
    /// Dotted, and ending in `*` for an import on demand.
    pub name: String,
    /// False for the import of a static member or of a module.
    pub is_plain: bool,
    pub range: Range<usize>,
}

impl Header {
    pub fn read(text: &str) -> Header {
        let mut header = Header::default();
        let mut tokens = Tokens::new(text, 0);
        while let Some(keyword) = tokens.next().filter(|it| matches!(it.text, "package" | "import" | ";")) {
            if keyword.text == ";" {
                continue;
            }
            let is_plain = !tokens.peek().is_some_and(|it| matches!(it.text, "static" | "module"));
            let parts = tokens.clone().skip(usize::from(!is_plain)).map(|it| it.text);
            let name = parts.take_while(|&part| part != ";").collect();
            let Some(end) = tokens.find(|it| it.text == ";") else { break };
            let statement = Statement { name, is_plain, range: keyword.start..end.start + 1 };
            match keyword.text {
                "package" => header.package = Some(statement),
                _ => header.imports.push(statement),
            }
        }
        header
    }

    pub fn package_name(&self) -> &str {
        self.package.as_ref().map_or("", |package| &package.name)
    }

    /// Each import as its qualifier and its last part.
    pub fn imported(&self) -> impl Iterator<Item = (&str, &str)> {
        self.imports.iter().filter_map(|import| import.name.rsplit_once('.'))
    }
}
