codes! {
    /// Which of its two types an [`Ack`](super::Ack) is.
    AckEvent { Order "OAK", Replace "CRAK" }
    /// Which of its five types a [`Fill`](super::Fill) is.
    FillEvent { Internal "INF", Away "AWF", Bust "EB", Allocation "ALC", AllocationReversal "RALC" }
    /// Which of its three types a [`Reject`](super::Reject) is.
    RejectEvent { Order "ORJ", Cancel "CRJ", Gateway "GRJ" }

    /// An order's side, in the matching engine's records.
    Side {
        Buy "1", Sell "2", BuyMinus "3", SellPlus "4", SellShort "5", SellShortExempt "6", Cross "8",
        CrossShort "9", CrossShortExempt "A", SellShortWithSlide "S",
    }
    /// An order's type, in the matching engine's records.
    OrderType { Market "1", Limit "2", InsideLimit "7", Pegged "P", LimitCross "R" }
    /// How long an order lasts, in the matching engine's records.
    TimeInForce { Day "0", OnOpen "2", ImmediateOrCancel "3", FillOrKill "4", AtClose "7" }
    /// For whom an order trades.
    Capacity { Agency "A", Principal "P", RisklessPrincipal "R", Individual "I", ErrorTrade "Q" }
    /// The sessions that an order may trade in. These are not the codes of FIX tag 336.
    Sessions { Early "1", Core "2", EarlyAndCore "3", Late "4", CoreAndLate "6", All "7" }
    /// An order's handling, as in FIX tag 18.
    ExecInstruction {
        NotHeld "1", Held "5", Tracking "d", Iso "f", OkToCross "B", AllOrNone "G", PrimaryPeg "R",
        MarketPeg "P", Midpoint "M", NonDisplayed "N", TradeAtIso "y",
    }
    /// More of an order's handling, as in FIX tag 9416.
    ExtendedInstruction {
        AddLiquidityOnly "A", NoMidpoint "0", NoIoi "2", NoMidpointOrIoi "3", RetailType1 "4",
        RetailType2 "5", RetailProvider "7", ImbalanceOffset "8", DiscretionaryPeg "9", DarkPrimaryPeg "D",
        IssuerDirectOffering "I",
    }
    /// Where an order may go, in the matching engine's records.
    Routing {
        NonRoutable "N", Blind "B", RoutableIoc "R", Directed "D", DirectedAndRoutable "S",
        PrimaryEarly "1", PrimaryLate "2", PrimaryEarlyAndLate "3", Ats "A", BrokerAlgo "E",
    }
    /// What happens when an order would trade with the firm's own.
    SelfTrade { CancelNewest "N", CancelOldest "O", CancelBoth "C", Decrement "D" }
    /// A floor broker's special kinds of interest.
    QuoteType { Yielding "Y", Rule72d "3" }
    /// An answer written as a digit.
    Bit { No "0", Yes "1" }
    /// The auctions that an algo may take part in.
    Auctions { Neither "0", Closing "1", Opening "2", Both "3" }
    /// The auction that a fill came from.
    Auction { Early "0", Continuous "1", Core "2", Closing "3", Reopening "4", Ipo "5" }
    /// What sort of fill this is. A self-trade billing entry is not a trade.
    ReportType { Continuous "1", Auction "2", Away "4", SelfTradeBilling "5" }
    /// What sort of request was rejected.
    RejectedMessage { OrderOrReplace "1", Modify "2", Cancel "3", BulkCancel "4", RiskControl "7" }
    /// Why the matching engine canceled an order.
    CancelReason {
        NoReason "0", Timeout "1", User "2", MinimumNotMet "3", TooManyFills "4", PassiveOnly "5",
        ImmediateOrCancel "6", BulkCancel "7", Replaced "8", SessionExpired "9", Matcher "10",
        Disconnect "11", TradingDesk "12", Rmt "13", PendingAuction "14", Halt "15", EngineFailure "16",
        GatewayFailure "17", NotApprovedByDmm "18", CrossExpired "19", DmmInterestCrossed "20",
        DmmManual "21", ParentCanceled "22", RiskControl "23", KillSwitch "24", DisplayBookFailure "25",
    }
    /// The market, and the feed of it, where the matching engine had an order filled.
    AwayCenter {
        BlockCross "48", NasdaqDirect "49", BostonDirect "50", PhlxDirect "51", NationalDirect "52",
        AmericanDirect "53", ArcaDirect "54", BatsZDirect "55", BatsYDirect "56", NyseDirect "57",
        AmericanSip "65", BostonSip "66", NationalSip "67", TexasDirect "70", MemxDirect "71", Miax "72",
        EdgaSip "74", EdgxSip "75", Ltse "76", TexasSip "77", NyseSip "78", ArcaSip "80", NasdaqTapeC "81",
        NasdaqTapesAB "84", Memx "85", IexSip "86", PhlxSip "88", BatsYSip "89", BatsZSip "90",
        Kcg2Ioi "97", Kcg1Ioi "103", CitadelIoi "104", Ats "111", HrtIoi "114", JaneStreetIoi "116",
        ItgIoi "117", TwoSigmaIoi "118", EdgaDirect "120", EdgxDirect "121", MiaxPearl "300",
    }

    /// Where a security is listed.
    ListingMarket {
        Nyse "N", Arca "P", American "A", Nasdaq "T", NasdaqAsQ "Q", Iex "V", Bats "Z", Ltse "L", Texas "M",
    }
    /// An order's side, in the broker systems' records. A cross has none.
    BrokerSide { Buy "B", Sell "S" }
    /// What qualifies a [`BrokerSide`].
    SideInstruction {
        SellShort "SS", SellShortExempt "SSE", BuyMinusZeroPlus "BMZP", Cross "C", CrossShort "CS",
        CrossShortExempt "CSE",
    }
    /// An order's type, in the broker systems' records.
    BrokerOrderType { Market "MKT", Limit "LMT", MarketOnClose "MOC", LimitOnClose "LOC" }
    /// How long an order lasts, in the broker systems' records.
    BrokerTimeInForce { Day "DAY", OnOpen "OPG", ImmediateOrCancel "OC" }
    /// A child order's handling.
    BrokerInstruction { Midpoint "MPL" }
    /// Where a child order may go.
    BrokerRouting { Default "NX", RegNmsIoc "SOC", DoNotShip "DNS", ClosingOffset "CO", AddLiquidityOnly "ALO" }
    /// What sort of child order this is. A DOT order has none.
    Interest {
        Basic "EQAA", Reserve "EQBB", Yielding "EQGA", YieldingReserve "EQGB", Discretionary "EQDA",
        DiscretionaryReserve "EQDB", YieldingDiscretionary "EQDY", Algo "ALGO", Cross "CROSS",
    }
    /// Marks an order that replaces another.
    Replacement { Yes "R" }
    /// The system, screen or event that a record came from.
    Source {
        Gateway "CCG", Booth "BBSS", Utm "UTM", Handheld "HHD", BoothToBroker "BTHBR", BrokerToBooth "BRBTH",
        FirmBulkCancel "FBLK", SystemBulkCancel "BLK", Disconnect "COD", Kill "KILL", DoneForDay "DONE",
        Unsolicited "CXL", ChildOrder "CONV",
    }
    /// How a parent order is reported to the Consolidated Audit Trail.
    CatEvent { OrderAccept "OA", NewOrder "NO" }
    /// How a fill is billed. The specification gives 4 and 7 two meanings each.
    Billing {
        Taker "1", Provider "2", Blended "3", PriorDayOpeningOrMoc "4", Opening "5", Closing "6",
        ClosingMocOrLoc "7", RetailImprovement "8", RetailTaker "9", RetailMidpointTaker "10",
        MidpointTaker "11", MidpointProvider "12", RetailFirmProvider "13", RetailFirmTaker "14",
        ClosingOffset "15", EarlyDQuote "16", LateDQuote "17", BrokerCross "18",
    }
    /// Why an algo's fill is not billed.
    AlgoReport { AtNyse "F", Away "G", AwayOnPillar "ALGO" }
    /// What a correction does.
    Correction { Bust "BUST", Price "PRICE", Name "NAME", NameAndPrice "NAME_PRICE" }
    /// What an order does about the midday auction.
    MiddayOptOut { Route "1", Cancel "2" }
    /// Why a child order was rejected.
    ChildRejectCode {
        BrokerOption "0", UnknownSymbol "1", ExchangeClosed "2", ExceedsLimit "3", TooLate "4",
        UnknownOrder "5", Duplicate "6", Unspecified "99",
    }
    /// The system that rejected a child order.
    RejectingSystem { Gateway "CCG", Exchange "UTP", BrokerSystem "BUTP" }
}

impl Side {
    /// The side as an order states it. A cross has none.
    pub fn plain(&self) -> Option<floorlink_types::Side> {
        use floorlink_types::Side as Plain;
        match self {
            Self::Buy | Self::BuyMinus => Some(Plain::Buy),
            Self::Sell | Self::SellPlus => Some(Plain::Sell),
            Self::SellShort | Self::SellShortWithSlide => Some(Plain::Short),
            Self::SellShortExempt => Some(Plain::ShortExempt),
            _ => None,
        }
    }
}

impl From<floorlink_types::Side> for Side {
    fn from(side: floorlink_types::Side) -> Self {
        use floorlink_types::Side as Plain;
        match side {
            Plain::Buy => Self::Buy,
            Plain::Sell => Self::Sell,
            Plain::Short => Self::SellShort,
            Plain::ShortExempt => Self::SellShortExempt,
        }
    }
}
