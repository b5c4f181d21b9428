//! The records that the older broker systems write: parent orders, and the child orders that work them.

use super::codes::*;
use crate::{DisplayedLots, Flag};

dictionary! { $ broker;
    time: time "When the broker systems acted.",
    turnaround: turnaround "NYSE's number for the order. Child orders have none.",
    original_turnaround: turnaround "NYSE's number for the order that this replaces.",
    replacement_turnaround: turnaround "NYSE's number for the other order of a replace.",
    parent_turnaround: parent_id "NYSE's number for the parent order.",
    child_turnaround: child_id "NYSE's number for the child order that traded.",
    client_order_id: client_id "The sender's id for the order.",
    original_client_order_id: client_id "The sender's id for the order that this replaces.",
    replacement_client_order_id: client_id "The sender's id for the other order of a replace.",
    parent_client_order_id: parent_id "The customer's id for the parent order.",
    child_client_order_id: child_id "The id of the child order that traded. A manual trade has none.",
    agency: text "The booth's agency.",
    badge: text "The badge of the order's broker.",
    broker_badge: text "The badge of the broker on the floor who was handed the order.",
    replacement: Replacement "Set if the order replaces another.",
    firm: text "The entering firm's mnemonic, or on Pillar's gateway the order's sub id.",
    clearing_firm: text "The clearing firm's mnemonic.",
    symbol: text "The security.",
    listing_market: ListingMarket "Where the security is listed.",
    side: BrokerSide "The order's side.",
    side_instruction: SideInstruction "What qualifies the side.",
    interest: Interest "What sort of child order this is.",
    order_type: BrokerOrderType "The order's type.",
    limit_price: price "The order's limit.",
    stop_price: price "The order's stop. It is no longer filled in.",
    time_in_force: BrokerTimeInForce "How long the order lasts.",
    exec_instruction: BrokerInstruction "The child order's handling.",
    routing: BrokerRouting "Where the child order may go.",
    qty: shares "The shares ordered, traded, canceled or recalled, as the record's type implies.",
    order_qty: shares "The shares in the order that traded.",
    leaves_qty: shares "The shares still open afterwards.",
    cum_qty: shares "The shares that the order has traded so far.",
    capacity: Capacity "For whom the order trades.",
    self_trade: SelfTrade "The order's self-trade prevention.",
    mpid: text "The sender's MPID.",
    as_of: Flag "Whether this was keyed in after the fact.",
    as_of_time: coarse_time "The true time of an entry made after the fact.",
    as_of_date: date "The true date of an entry made after the fact.",
    account: free_text "The customer's account.",
    text: free_text "The order's free text.",
    source: Source "The system, screen or event that this came from.",
    sent_time: time "When the order passed between booth and broker.",
    connection_id: text "The gateway's name for the connection.",
    sender_comp_id: text "The login of the connection.",
    gateway_node: text "The gateway's node.",
    sender_sub_id: free_text "The originator within the sender.",
    order_arrival_time: time "When the parent order, or its replacement, arrived.",
    cancel_arrival_time: time "When the cancel arrived.",
    cat_event: CatEvent "How the order is reported to the Consolidated Audit Trail.",
    sequence: text "The number that orders events for the Consolidated Audit Trail.",
    client_id: text "The firm, for self-trade prevention.",
    route_to_broker: Flag "Whether the order goes to a broker rather than to the matching engine.",
    pillar_user_id: text "The user of the customer's Pillar session.",
    sessions: Sessions "The sessions that the order may trade in.",
    equote_id: text "The e-Quote's id.",
    layer_link_id: text "The id that the layers of an e-Quote share.",
    publish_qty: shares "The shares that a reserve order displays.",
    hidden_from_dmm: Flag "Whether the market maker is kept from seeing the reserve.",
    same_side_peg: Flag "Whether the e-Quote pegs to the best price on its own side.",
    opposite_side_peg: Flag "Whether the e-Quote pegs to the best price on the other side.",
    ceiling_or_floor: price "The furthest price that the e-Quote pegs to.",
    min_peg_qty: shares "The smallest quote that the e-Quote pegs to.",
    peg_offset: decimal "The e-Quote's distance from its peg.",
    max_discretion_qty: shares "The most shares that may trade with discretion.",
    discretion_range: price "How far discretion may move the price.",
    its_all: Flag "Whether discretion may be used on other markets.",
    opposite_side_min_qty: shares "The smallest contra order that discretion is used on.",
    min_qty: shares "The fewest shares that the order will trade.",
    algo_vendor: free_text "The algo's vendor.",
    strategy: free_text "The algo's strategy.",
    start_time: coarse_time "When the algo starts.",
    end_time: coarse_time "When the algo stops.",
    price: price "The price of the trade, before any correction.",
    average_price: price "The average price of the order's fills so far.",
    billing: Billing "How the fill is billed.",
    displayed_lots: DisplayedLots "The size that was displayed at the time.",
    executing_badge: text "The badge of the broker who traded.",
    contra_badge: text "The badge of the broker on the other side.",
    contra_firm: text "The firm on the other side.",
    contra_time: coarse_time "When the other side says that it traded.",
    deal: digits "The id that links the reports of one trade. It is zeros for a trade that the engine did not make.",
    away_market: text "The letter of the other market, perhaps with a slash and a market maker.",
    algo_report: AlgoReport "Why an algo's fill is not billed.",
    exec_id: text "The id of this report.",
    corrected_exec_id: text "The id of the report that this corrects.",
    correction: Correction "What the correction does.",
    corrected_price: price "The new price of the trade.",
    away_clearing_firm: text "The algo's clearing number on the other market.",
    away_clearing_market: text "The other market that the algo used.",
    midday_opt_out: MiddayOptOut "What the order does about the midday auction.",
    reject_code: ChildRejectCode "Why the order was rejected.",
    reject_text: free_text "The reason, as the reject stated it.",
    rejecting_system: RejectingSystem "The system that rejected the order.",
    gateway_time: time "When the gateway's answer arrived.",
    reserved: text "A field that NYSE keeps for later.",
    branch: text "The branch code within the order's id.",
    branch_number: text "The number within the order's id.",
    original_branch: text "The branch code within the replaced order's id.",
    original_branch_number: text "The number within the replaced order's id.",
    buy_turnaround_1: parent_id "NYSE's number for the first buying parent.",
    buy_turnaround_2: parent_id "NYSE's number for the second buying parent.",
    buy_turnaround_3: parent_id "NYSE's number for the third buying parent.",
    buy_turnaround_4: parent_id "NYSE's number for the fourth buying parent.",
    buy_turnaround_5: parent_id "NYSE's number for the fifth buying parent.",
    sell_turnaround_1: parent_id "NYSE's number for the first selling parent.",
    sell_turnaround_2: parent_id "NYSE's number for the second selling parent.",
    sell_turnaround_3: parent_id "NYSE's number for the third selling parent.",
    sell_turnaround_4: parent_id "NYSE's number for the fourth selling parent.",
    sell_turnaround_5: parent_id "NYSE's number for the fifth selling parent.",
    buy_client_order_id_1: parent_id "The customer's id for the first buying parent.",
    buy_client_order_id_2: parent_id "The customer's id for the second buying parent.",
    buy_client_order_id_3: parent_id "The customer's id for the third buying parent.",
    buy_client_order_id_4: parent_id "The customer's id for the fourth buying parent.",
    buy_client_order_id_5: parent_id "The customer's id for the fifth buying parent.",
    sell_client_order_id_1: parent_id "The customer's id for the first selling parent.",
    sell_client_order_id_2: parent_id "The customer's id for the second selling parent.",
    sell_client_order_id_3: parent_id "The customer's id for the third selling parent.",
    sell_client_order_id_4: parent_id "The customer's id for the fourth selling parent.",
    sell_client_order_id_5: parent_id "The customer's id for the fifth selling parent.",
    rule_72d: Flag "Whether the cross is under rule 72(d).",
    buy_allocation: text "The shares of each buying parent.",
    sell_allocation: text "The shares of each selling parent.",
}

record! {
    /// A customer's order, or its replacement, reached a booth or a broker.
    ParentOrder ["PO"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, original_turnaround, original_client_order_id,
    replacement, broker_badge, firm, clearing_firm, symbol, listing_market, side, side_instruction,
    order_type, limit_price, time_in_force, qty, capacity, self_trade, mpid, as_of, as_of_time, as_of_date,
    account, text, source, sent_time, connection_id, sender_comp_id, gateway_node, sender_sub_id,
    order_arrival_time, cat_event, sequence, client_id, route_to_broker, pillar_user_id, sessions,
}

record! {
    /// A request to cancel or replace a parent order arrived.
    ParentCancelRequest ["POCA"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, replacement_turnaround, replacement_client_order_id,
    firm, clearing_firm, symbol, listing_market, side, side_instruction, order_type, limit_price,
    time_in_force, qty, source, connection_id, sender_comp_id, gateway_node, as_of, as_of_time, as_of_date,
    order_arrival_time, sequence, mpid, client_id, route_to_broker, pillar_user_id, sessions,
}

record! {
    /// A parent order was canceled.
    ParentCancel ["POC"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, replacement_turnaround, replacement_client_order_id,
    firm, clearing_firm, symbol, listing_market, side, interest, side_instruction, order_type, limit_price,
    time_in_force, qty, leaves_qty, source, connection_id, sender_comp_id, gateway_node, as_of, as_of_time,
    as_of_date, order_arrival_time, cancel_arrival_time, sequence, mpid, client_id, route_to_broker,
    pillar_user_id, sessions,
}

record! {
    /// A broker sent a child order.
    ChildOrder ["CO"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, original_turnaround, original_client_order_id,
    parent_turnaround, parent_client_order_id, replacement, equote_id, layer_link_id, firm, clearing_firm,
    symbol, listing_market, side, interest, side_instruction, order_type, limit_price, time_in_force,
    exec_instruction, routing, qty, publish_qty, hidden_from_dmm, same_side_peg, opposite_side_peg,
    ceiling_or_floor, min_peg_qty, peg_offset, max_discretion_qty, discretion_range, its_all,
    opposite_side_min_qty, min_qty, capacity, self_trade, mpid, account, text, algo_vendor, strategy,
    start_time, end_time, source, connection_id, sender_comp_id, gateway_node, sender_sub_id,
    order_arrival_time, sequence, client_id,
}

record! {
    /// A broker asked for a child order back.
    RecallRequest ["RECR"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, replacement_turnaround, replacement_client_order_id,
    firm, clearing_firm, symbol, listing_market, side, interest, side_instruction, order_type, limit_price,
    time_in_force, exec_instruction, routing, qty, source, connection_id, sender_comp_id, gateway_node,
    parent_turnaround, order_arrival_time, sequence, mpid, client_id,
}

record! {
    /// A child order came back.
    Recall ["REC"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, replacement_client_order_id, firm, clearing_firm,
    symbol, listing_market, side, interest, side_instruction, order_type, limit_price, time_in_force,
    exec_instruction, routing, qty, leaves_qty, source, connection_id, sender_comp_id, gateway_node,
    parent_turnaround, order_arrival_time, sequence, mpid, client_id,
}

record! {
    /// A parent order traded, by hand or through a child order.
    ParentFill ["POER"] in broker, needs [time, qty, price]:
    time, turnaround, agency, badge, client_order_id, child_turnaround, child_client_order_id, firm,
    clearing_firm, symbol, listing_market, side, interest, side_instruction, order_type, limit_price,
    time_in_force, order_qty, account, capacity, price, average_price, qty, cum_qty, leaves_qty, billing,
    displayed_lots, executing_badge, contra_badge, contra_firm, contra_time, deal, away_market, algo_report,
    source, connection_id, sender_comp_id, gateway_node, order_arrival_time, sequence, mpid, client_id,
    route_to_broker, pillar_user_id, sessions, exec_id,
}

record! {
    /// A parent order's fill was busted or corrected.
    ParentCorrection ["POERC"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, child_turnaround, child_client_order_id, firm,
    clearing_firm, symbol, listing_market, side, interest, side_instruction, order_type, limit_price,
    time_in_force, exec_instruction, routing, order_qty, account, capacity, price, average_price, qty,
    cum_qty, leaves_qty, billing, executing_badge, contra_badge, contra_firm, contra_time, deal, away_market,
    algo_report, source, correction, corrected_price, connection_id, sender_comp_id, gateway_node,
    order_arrival_time, sequence, mpid, client_id, route_to_broker, pillar_user_id, sessions, exec_id,
    corrected_exec_id,
}

record! {
    /// A child order traded.
    ChildFill ["COER"] in broker, needs [time, qty, price]:
    time, turnaround, agency, badge, client_order_id, parent_turnaround, parent_client_order_id,
    away_clearing_firm, away_clearing_market, firm, clearing_firm, symbol, listing_market, side, interest,
    side_instruction, order_type, limit_price, time_in_force, exec_instruction, routing, order_qty, account,
    capacity, price, average_price, qty, cum_qty, leaves_qty, billing, displayed_lots, executing_badge,
    contra_badge, contra_firm, contra_time, deal, away_market, algo_report, connection_id, sender_comp_id,
    gateway_node, order_arrival_time, sequence, mpid, client_id,
}

record! {
    /// A child order's fill was busted or corrected.
    ChildCorrection ["COERC"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, parent_turnaround, parent_client_order_id,
    away_clearing_firm, away_clearing_market, firm, clearing_firm, symbol, listing_market, side, interest,
    side_instruction, order_type, limit_price, time_in_force, exec_instruction, routing, order_qty, account,
    capacity, price, average_price, qty, cum_qty, leaves_qty, billing, executing_badge, contra_badge,
    contra_firm, contra_time, deal, away_market, algo_report, correction, corrected_price, connection_id,
    sender_comp_id, gateway_node, order_arrival_time, sequence, mpid, client_id,
}

record! {
    /// A child order was rejected.
    ChildReject ["COREJ"] in broker, needs [time]:
    time, turnaround, agency, badge, client_order_id, equote_id, layer_link_id, firm, clearing_firm, symbol,
    listing_market, side, interest, side_instruction, order_type, limit_price, stop_price, time_in_force,
    exec_instruction, routing, qty, publish_qty, hidden_from_dmm, same_side_peg, opposite_side_peg,
    ceiling_or_floor, min_peg_qty, peg_offset, max_discretion_qty, discretion_range, its_all,
    opposite_side_min_qty, min_qty, capacity, self_trade, mpid, midday_opt_out, account, text, algo_vendor,
    strategy, start_time, end_time, source, reject_code, reject_text, rejecting_system, gateway_time,
    connection_id, sender_comp_id, gateway_node, sequence, parent_turnaround, order_arrival_time,
}

record! {
    /// A broker crossed parent orders.
    CrossOrder ["XCO"] in broker, needs [time]:
    time, turnaround, reserved, badge, branch, branch_number, client_order_id, original_turnaround,
    original_branch, original_branch_number, original_client_order_id,
    buy_turnaround_1, buy_turnaround_2, buy_turnaround_3, buy_turnaround_4, buy_turnaround_5,
    sell_turnaround_1, sell_turnaround_2, sell_turnaround_3, sell_turnaround_4, sell_turnaround_5,
    buy_client_order_id_1, buy_client_order_id_2, buy_client_order_id_3, buy_client_order_id_4,
    buy_client_order_id_5, sell_client_order_id_1, sell_client_order_id_2, sell_client_order_id_3,
    sell_client_order_id_4, sell_client_order_id_5,
    replacement, equote_id, layer_link_id, firm, clearing_firm, symbol, listing_market, side, interest,
    side_instruction, order_type, limit_price, stop_price, time_in_force, exec_instruction, routing, qty,
    publish_qty, hidden_from_dmm, capacity, self_trade, mpid, midday_opt_out, account, text, rule_72d, source,
    gateway_time, connection_id, sender_comp_id, gateway_node, buy_allocation, sell_allocation, sequence,
}
