//! What we do in place of what a script says.

use floorlink::AlarmKind::{self, ClockSkew, Garbled, NumbersSkipped, SessionReject, Unreadable};

use super::script::Edit;

const TEST_REQUEST: &str = "E35=1|112=ours";
const LOGOUT: &str = "E35=5";

/// A TestRequest follows our ResendRequest. Its answer marks the end of the replay.
const FENCE: Edit = ("E35=2", &["*", TEST_REQUEST]);
/// We send no Reject.
const NO_REJECT: Edit = ("E35=3", &[]);
/// We have closed by the time that their Logout would answer ours.
const NO_WAIT: Edit = ("I35=5", &[]);

pub const DIFFERENCES: &[(&str, &[Edit])] = &[
    ("1a_ValidLogonMsgSeqNumTooHigh", &[FENCE]),
    ("2b_MsgSeqNumTooHigh", &[FENCE]),
    ("2i_BeginStringValueUnexpected", &[NO_WAIT]),
    ("2k_CompIDDoesNotMatchProfile", &[NO_REJECT, NO_WAIT]),
    // The session lasts until they log out.
    ("2o_SendingTimeValueOutOfRange", &[NO_REJECT, (LOGOUT, &[]), ("I35=5", &["*", LOGOUT])]),
    ("2q_MsgTypeNotValid", &[NO_REJECT]),
    // We probe at the first garbled message. At the second, that probe is still out.
    ("2t_FirstThreeFieldsOutOfOrder", &[("I35=0|34=2", &["*", TEST_REQUEST])]),
    // Our heartbeats go on while a TestRequest waits for its answer.
    ("6_SendTestRequest", &[("E35=1|34=7", &["*", "E35=0"])]),
    (
        "8_OnlyAdminMessages",
        &[
            // A TestRequest follows our gap fill.
            ("E35=4|36=5", &["*", TEST_REQUEST]),
            // Their second ResendRequest has a number that is too low, which ends the connection.
            ("E35=4|36=6", &[]),
            ("I35=5", &[]),
        ],
    ),
    // Their TestRequest is answered, though it lies beyond the gap.
    ("10_MsgSeqNumGreater", &[("E35=2", &["*", TEST_REQUEST, "E35=0|112=HELLO"])]),
    ("11c_NewSeqNoLess", &[NO_REJECT]),
    ("14d_TagSpecifiedWithoutValue", &[NO_REJECT]),
    ("14g_HeaderBodyTrailerFieldsOutOfOrder", &[NO_REJECT]),
];

/// What the application hears. Every other script must raise no alarm.
pub const ALARMS: &[(&str, &[AlarmKind])] = &[
    ("2o_SendingTimeValueOutOfRange", &[ClockSkew, ClockSkew]),
    ("2q_MsgTypeNotValid", &[Unreadable]),
    ("2t_FirstThreeFieldsOutOfOrder", &[Garbled, Garbled]),
    ("7_ReceiveRejectMessage", &[SessionReject]),
    ("11a_NewSeqNoGreater", &[NumbersSkipped, NumbersSkipped]),
    ("11b_NewSeqNoEqual", &[NumbersSkipped]),
    ("14g_HeaderBodyTrailerFieldsOutOfOrder", &[Unreadable, Unreadable]),
];
