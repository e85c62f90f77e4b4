//! Objects, values, children and handlers, driven from inside a program.

use super::desktop::Desktop;

/// Checks what `body` prints as the `:activate` handler, with and without a collection at every turn.
#[track_caller]
fn prints(body: &str, expected: &str) {
    let desktop = Desktop::new();
    for flags in [&[][..], &["--gc-stress"]] {
        let done = desktop.activate(body, flags);
        assert_eq!((done.text(), &*done.stderr), (expected, ""), "{flags:?}");
    }
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn every_kind_of_value_goes_both_ways() {
    prints(
        r#"(let [range (Adjustment {:upper 10 :value 2.5})
                 entry (GtkEntry {:text "grüß" :max_length 9 :xalign 0.5 :visibility #f :input-purpose :email
                                  :input-hints #{:lowercase :emoji} :css-classes ["a" "b"]})]
             (println (map (lambda (key) (get-property entry key))
                           [:text :max-length :xalign :visibility :input-purpose :input-hints :name :tooltip-text :tabs]))
             (println (get-property (Box {:css-classes []}) :orientation) (get-property (Label {:css-classes ["a"]}) :css-classes))
             (println range (typeof range) (get-property range :value))
             (println (= range (get-property (widget "Scale" {:adjustment range}) :adjustment)) (= range entry))
             (println (get-property (set-property (Image {:icon-name "x"}) :icon-name #nil) :icon-name)))"#,
        "(\"grüß\" 9 0.500000 #f :email #{:lowercase :emoji} \"\" #nil #nil)\n\
         :horizontal [\"a\"]\n(object \"GtkAdjustment\") :userdata 2.500000\n#t #f\n#nil\n",
    );
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn children_go_where_a_builder_file_would_put_them() {
    prints(
        r#"(let [a (Label) b (Label) c (Label) bar (HeaderBar) moved (Label) click (GestureClick)
                 box (Box a #nil [(list b #nil) []] click)
                 grid (Grid {} {:child c :row 2 :column-span 3} moved)
                 window (Window {:visible #f} {:child bar :type "titlebar"} box)
                 stack (Stack (StackPage {:name "only" :child (Label)}))
                 parent (lambda (child) (get-property child :parent))]
             (println (map parent [a b c box]) (= box (get-property click :widget)) (= bar (get-property window :titlebar)))
             (println (parent moved) (remove-child grid moved) (parent moved) (add-child box moved) (parent moved))
             (println (get-property stack :visible-child-name))
             (quit))"#,
        "((object \"GtkBox\") (object \"GtkBox\") (object \"GtkGrid\") (object \"GtkWindow\")) #t #t\n\
         (object \"GtkGrid\") (object \"GtkGrid\") #nil (object \"GtkBox\") (object \"GtkBox\")\nonly\n",
    );
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn handlers_get_as_many_arguments_as_they_take_and_may_nest() {
    prints(
        r#"(let [label (Label {:label "made" :notify::label (lambda (self) (println "now" (get-property self :label)))})
                 switch (Switch {:state-set (lambda (self state) (set-property label :label (str state)) #t)})
                 list-box (ListBox {:move-cursor (lambda (...all) (println all))})]
             (set-property switch :active #t)
             (println (get-property switch :state))
             (emit list-box :move-cursor :pages -1 #f #t)
             (new-window app "Timers" 50 50)
             (after 30 quit)
             (after 0 (lambda () (println "later")))
             (println "first"))"#,
        "now #t\n#f\n((object \"GtkListBox\") :pages -1 #f #t)\nfirst\nlater\n",
    );
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn a_window_joins_the_application_and_shows_unless_told_otherwise() {
    prints(
        r#"(let [shown (Window) hidden (AboutDialog {:visible #f})]
             (println (map (lambda (w) [(get-property w :visible) (= app (get-property w :application))]) [shown hidden]))
             (quit))"#,
        "([#t #t] [#f #t])\n",
    );
}

#[test]
#[ignore = "needs GTK 4 and Xvfb"]
fn what_either_side_holds_lives_and_the_rest_is_freed() {
    // A label does not hold its mnemonic widget, and so shows when that is freed. Each row is a cycle.
    prints(
        r#"(let [watcher (Label)
                 holder (Frame)
                 row (lambda (name)
                       (let [box (Box) text (Label {:label name})]
                         (add-child box (Button {:clicked (lambda () (println (get-property text :label) box))}))))
                 count (var 0)]
             (set-property watcher :mnemonic-widget (row "dropped"))
             (let [text (Label {:label "kept"})]
               (add-child holder (Button {:clicked (lambda () (println (get-property text :label)))})))
             (while (< @count 300) (row "garbage") (assign count (+ @count 1)))
             (emit (get-property holder :child) :clicked)
             (println (get-property watcher :mnemonic-widget)))"#,
        "kept\n#nil\n",
    );
}
