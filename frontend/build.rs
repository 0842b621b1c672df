//! Generates a parser from each grammar under `src/`.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // A new grammar comes with a new language.
    println!("cargo:rerun-if-changed=src/languages/mod.rs");
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}
