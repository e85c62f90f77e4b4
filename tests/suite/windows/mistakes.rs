//! Each mistake ends the run with one located message, and GTK itself says nothing.

use super::desktop::Desktop;

/// Each form, on line 3 of a handler, must fail there with a message that holds the words.
#[track_caller]
fn each_fails(mistakes: &[(&str, &str)]) {
    let desktop = Desktop::new();
    for (form, words) in mistakes {
        let done =
            desktop.activate(&format!("(let [label (Label) box (Box label) free (Box)]\n{form})"), &[]);
        let message = done.stderr.lines().next().unwrap_or_default();
        assert!(
            done.status == 1 && message.starts_with("error: ") && message.contains(words),
            "{form}\n{}",
            done.stderr
        );
        assert!(
            done.stderr.contains("p.gtkml:3:1") && !done.stderr.contains("**"),
            "{form}\n{}",
            done.stderr
        );
    }
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn unknown_names_are_named() {
    each_fails(&[
        ("(Buton)", "gtk-error: GTK has no class `Buton`"),
        ("(widget \"a\\x00\")", "has no class"),
        ("(Widget)", "GtkWidget is abstract"),
        ("(Orientable)", "Orientable"),
        ("(Button {:lable \"x\"})", "GtkButton has no property `:lable`"),
        ("(Button {:clickd quit})", "GtkButton has no signal `:clickd`"),
        ("(Button {:notify::lable quit})", "no property `:lable`"),
        ("(Box {:orientation :sideways})", "`:orientation` of GtkBox has no value `:sideways`"),
        ("(get-property label :colour)", "no property `:colour`"),
        ("(emit label :clicked)", "no signal `:clicked`"),
        ("(Grid {} {:child free :rwo 1})", "no property `:rwo`"),
        ("(Box {} {:child free :row 1})", "`:row`"),
        ("(HeaderBar {} {:child free :type \"middle\"})", "middle"),
    ]);
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn values_that_do_not_fit_are_named() {
    each_fails(&[
        ("(Label {:label 5})", "`5` does not fit `:label` of GtkLabel"),
        ("(Label {:label \"a\\x00\"})", "does not fit"),
        ("(Label {:xalign 1.5})", "`1.5` does not fit `:xalign`"),
        ("(Label {:tabs [1]})", "`[1]` does not fit `:tabs`"),
        ("(Box {:spacing -1})", "`-1` does not fit `:spacing`"),
        ("(Box {:spacing 4294967297})", "does not fit `:spacing`"),
        ("(Scale {:adjustment label})", "does not fit `:adjustment`"),
        ("(set-property label :parent box)", "`:parent` of GtkLabel cannot be set"),
        ("(set-property label :css-name \"x\")", "only when the object is made"),
        ("(Label {:label \"<b\" :use-markup #t})", "markup"),
        ("(emit (Button) :clicked 1)", "takes 0 arguments"),
        ("(after -1 quit)", "cannot wait -1"),
        ("(Label {\"label\" 1})", "type-error"),
        ("(Box 5)", "type-error"),
        ("(new-window label \"x\" 1 1)", "does not fit `:application`"),
        ("(Window {:show (lambda (a b) a)})", "arity-error"),
    ]);
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn widgets_stay_a_tree() {
    each_fails(&[
        ("(Box label)", "this GtkLabel has a parent already"),
        ("(Frame {:child label})", "has a parent already"),
        ("(Box free free)", "has a parent already"),
        ("(add-child free free)", "inside itself"),
        ("(add-child (let [inner (Box)] (add-child free inner) inner) free)", "inside itself"),
        ("(Box (Window))", "is a window"),
        ("(Label free)", "a GtkLabel cannot have a GtkBox as its child"),
        ("(Adjustment free)", "cannot have"),
        ("(Box (Adjustment))", "GtkAdjustment"),
        ("(remove-child free label)", "is not a child"),
        ("(remove-child label free)", "cannot be removed from a GtkLabel"),
    ]);
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn what_would_abort_gtk_is_a_fault() {
    each_fails(&[
        ("(emit label :realize)", "only GTK may emit `:realize` of GtkLabel"),
        ("(GridLayoutChild)", "gtk-error: GTK refuses this"),
        ("(StackPage)", "gtk-error: GTK gave up"),
        ("(NamedAction)", "gtk-error: GTK gave up"),
        ("(emit (Text) :insert-at-cursor #nil)", "gtk-error: GTK crashed"),
    ]);
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn each_limit_holds_from_both_sides() {
    let desktop = Desktop::new();
    let boxes = |depth| format!("(fold (lambda (inner i) (Box inner)) #nil (range 0 {depth}))");
    // `:activate` is the first handler in progress.
    let handlers = |depth| {
        format!(
            "(let [depth (var 1)] (emit (Button {{:clicked (lambda (self)
               (when (< @(assign depth (+ @depth 1)) {depth}) (emit self :clicked)))}}) :clicked))"
        )
    };
    for (within, beyond, words) in
        [(boxes(1000), boxes(1001), "1000 deep"), (handlers(200), handlers(201), "stack-overflow")]
    {
        assert_eq!(desktop.activate(&within, &[]).text(), "");
        let done = desktop.activate(&beyond, &[]);
        assert!(done.status == 1 && done.stderr.contains(words), "{done:?}");
    }
}
