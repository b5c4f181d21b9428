use floorlink::Error;
use floorlink::group::{GroupEvent, GroupPosition};
use floorlink::risk::Limits;

use crate::support::{Firm, NAMES, buy, remaining, rest};

fn about_orders(events: impl IntoIterator<Item = GroupEvent>) -> Vec<GroupEvent> {
    let mut events: Vec<_> = events.into_iter().filter(|it| it.event.update().is_some()).collect();
    events.sort_by_key(|it| it.via);
    events
}

#[tokio::test]
async fn the_position_after_any_event_resumes_with_exactly_the_rest() {
    let firm = Firm::new();
    // A position must also pass over an earlier run of each session that has had no event since.
    let (group, _events) = firm.connect(Limits::new()).await;
    rest(&group, "utp", buy(300)).await;
    group.shutdown().await.unwrap();

    let (group, mut events) = firm.connect(Limits::new()).await;
    for via in NAMES {
        rest(&group, via, buy(100)).await.cancel().await.unwrap().confirmed().await.unwrap();
    }
    group.shutdown().await.unwrap();
    let (mut positions, mut told) = (vec![events.position().to_string()], Vec::new());
    while let Some(event) = events.next().await {
        told.push(event);
        positions.push(events.position().to_string());
    }
    assert!(about_orders(told.clone()).len() >= 3 * NAMES.len());

    let (group, _events) = firm.connect(Limits::new()).await;
    let resume = |text: &String| group.events_after(text.parse::<GroupPosition>().unwrap()).unwrap();
    let (streams, all): (Vec<_>, _) =
        (positions.iter().map(resume).collect(), group.events_after(None).unwrap());
    group.shutdown().await.unwrap();
    for (handled, stream) in streams.into_iter().enumerate() {
        assert_eq!(
            about_orders(remaining(stream).await),
            about_orders(told[handled..].to_vec()),
            "{handled}"
        );
    }
    assert_eq!(
        about_orders(remaining(all).await).len(),
        about_orders(told).len() + ["sent", "accepted"].len()
    );
}

#[tokio::test]
async fn a_position_that_is_cut_short_or_of_another_group_is_refused() {
    let (firm, other) = (Firm::new(), Firm::new());
    let (_group, events) = firm.connect(Limits::new()).await;
    let text = events.position().to_string();
    assert!((0..text.len()).all(|length| text[..length].parse::<GroupPosition>().is_err()));

    let (other, _events) = other.connect(Limits::new()).await;
    assert!(matches!(other.events_after(events.position().clone()), Err(Error::Position { .. })));
}
