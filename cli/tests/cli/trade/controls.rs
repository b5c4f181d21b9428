//! The desk's controls.

use floorlink_simulator::Settings;
use serde_json::json;

use super::Rig;

#[test]
fn a_kill_cancels_every_order_and_refuses_new_ones_until_the_release() {
    for settings in [Settings::pillar(), Settings::utpdirect()] {
        let rig = Rig::new(settings);
        let mut desk = rig.desk();
        desk.order("buy 100 IBM 10 parent=P1");
        desk.order("sell 100 KO 60 parent=P2");
        desk.ask("kill", "killed");
        assert_eq!(desk.expect("still_open")["orders"], json!([]));
        assert_eq!(rig.simulator.books().open_orders().count(), 0);
        assert_eq!(desk.ask("buy 100 IBM 10 parent=P1", "refused")["code"], "killed");
        desk.ask("release", "released");
        desk.order("buy 100 IBM 10 parent=P1");
    }
}

#[test]
fn a_kill_names_the_orders_whose_cancels_were_never_answered() {
    let rig = Rig::new(Settings::utpdirect());
    let mut desk = rig.desk();
    let id = desk.order("buy 100 IBM 10");
    rig.simulator.silence_line();
    assert_eq!(desk.ask("kill", "still_open")["orders"], json!([id]));
}
