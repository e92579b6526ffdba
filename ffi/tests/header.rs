//! The committed header is the one that cbindgen writes. `make header` sets `RXVA_WRITE_HEADER` to renew it.

use std::path::Path;

#[test]
fn the_header_is_not_stale() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));
    let config = cbindgen::Config::from_file(folder.join("cbindgen.toml")).unwrap();
    let mut fresh = Vec::new();
    cbindgen::Builder::new()
        .with_config(config)
        .with_src(folder.join("src/lib.rs"))
        .generate()
        .unwrap()
        .write(&mut fresh);
    let header = folder.join("../include/rxva.h");
    if std::env::var_os("RXVA_WRITE_HEADER").is_some() {
        std::fs::write(&header, &fresh).unwrap();
    }
    assert!(std::fs::read(header).unwrap() == fresh, "include/rxva.h is stale; run `make header`");
    let text = String::from_utf8(fresh).unwrap();
    assert!(text.lines().all(|line| !line.starts_with("#define") || line.starts_with("#define RXVA_")));
    assert!(text.is_ascii(), "old compilers read only ASCII");
}
