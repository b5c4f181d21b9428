//! `floorlink demo`.

use crate::support::{finish, floorlink};

#[test]
fn it_recovers_on_both_protocols_and_leaves_nothing_behind() {
    let folder = tempfile::tempdir().unwrap();
    let mut demo = floorlink(&["demo"]);
    demo.current_dir(&folder).env("TMPDIR", folder.path()).env_remove("FLOORLINK_PASSWORD");
    let finished = finish(&mut demo, b"");
    assert_eq!((finished.status, finished.stderr.as_str()), (0, ""), "{}", finished.stdout);

    let (pillar, utpdirect) = finished.stdout.split_once("== UTPDirect ==").unwrap();
    for chapter in [pillar, utpdirect] {
        let reconciled =
            ["$ floorlink reconcile --journal journal ", "matched: 3 trades, 500 shares", "All agrees."];
        let traded = ["disconnected", "not_delivered", "They agree: 2 orders, 3 fills, 500 shares."];
        for words in traded.into_iter().chain(reconciled) {
            assert!(chapter.contains(words), "no {words} in {chapter}");
        }
    }
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
