//! libFuzzer's hook aborts on any panic, but a reader turns those of another crate's parser into errors.

pub fn allow_panics_of_other_parsers() {
    let abort = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        let is_ours = panic.location().is_some_and(|place| place.file().contains("desk"));
        if is_ours || !rxva_desk::input::is_containing_panics() {
            abort(panic);
        }
    }));
}
