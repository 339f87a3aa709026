- id: rcc
  name: rcc
  description: Reports the data races that a commit introduces in Java and C
  entry: rcc check --pre-commit
  language: rust
  files: (?i)\.(java|c|h|inc|def|inl)$|(^|/)(rcc\.toml|compile_commands\.json)$
  pass_filenames: false
- id: rcc-system
  name: rcc
  description: The same, with the rcc that is on the PATH
  entry: rcc check --pre-commit
  language: system
  files: (?i)\.(java|c|h|inc|def|inl)$|(^|/)(rcc\.toml|compile_commands\.json)$
  pass_filenames: false
