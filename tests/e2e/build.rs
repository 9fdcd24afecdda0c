fn main() {
    // The layer finds this program's stand-ins for Android's functions by name.
    println!("cargo::rustc-link-arg-bin=android-app=-Wl,--export-dynamic");
    println!("cargo::rerun-if-changed=build.rs");
}
