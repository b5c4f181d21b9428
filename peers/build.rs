//! Compiles the C++ in `quickfix/`, and links it to the system's QuickFIX.

fn main() -> std::io::Result<()> {
    let mut build = cc::Build::new();
    // QuickFIX 1.15's headers have exception specifications, which C++17 removed.
    build.cpp(true).std("c++14").flag("-Wno-deprecated").flag("-Wno-deprecated-declarations");
    for entry in std::fs::read_dir("quickfix")? {
        let path = entry?.path();
        if path.extension().is_some_and(|extension| extension == "cpp") {
            build.file(path);
        }
    }
    build.compile("shim");
    println!("cargo::rerun-if-changed=quickfix");
    println!("cargo::rustc-link-lib=quickfix");
    Ok(())
}
