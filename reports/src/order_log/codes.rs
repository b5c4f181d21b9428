codes! {
    /// The size of an order against a round lot. Only `Round` is still used.
    Lot { Odd "1", Round "2", PartlyRound "3" }
    /// Whether a message may be a repeat, and how its order executes.
    PossDupe {
        No "0", Yes "1", Rule902 "D", RepeatedRule902 "E", Automatic "F", RepeatedAutomatic "G", Manual "H",
        RepeatedManual "I",
    }
    /// Where an order was held.
    Location { Post "0", Booth "1", Booked "2" }
    /// What an order record stands for.
    OrderStatus {
        Present "O", Cancel "X", Replaced "C", Replacement "R", PriorDay "P", Missing "M", Makes "K",
        RebuiltFromMakes "Y", RebuiltFromEBroker "H",
    }
    /// An order's type.
    LogOrderType { Market "0", Limit "1", Stop "2", MarketOnClose "4", Close "C", LimitOnClose "D" }
    /// An order's side.
    LogSide {
        Buy "1", Sell "2", SellShort "3", SellShortExempt "4", BuyMinus "5", SellPlus "6",
        BuyMinusZeroPlus "7",
    }
    /// The system that an order was entered through.
    EntryMethod { Gateway "0", Gtm "1", DisplayBook "2", Booth "3" }
    /// How long an order lasts.
    LogTimeInForce {
        DayMarket "1", GtcMarket "2", OnOpen "3", GtcLimit "4", ImmediateOrCancel "5", FillOrKill "6",
        DayLimit "7", Gtx "8",
    }
    /// For whom an order trades, under rule 80A.
    AccountType {
        Agency "A", AgencyShortExempt "B", MemberProgram "C", MemberArbitrage "D", MarketMaker "E",
        ProprietaryShortExempt "F", IndividualShortExempt "H", Individual "I", ProprietaryAlgo "J",
        AgencyAlgo "K", MarketMakerShortExempt "L", OtherMemberArbitrage "M", OtherMemberProgram "N",
        CompetingDealerO "O", Principal "P", ErrorAccount "Q", CompetingDealerR "R", Dmm "S",
        CompetingDealerT "T", AgencyArbitrage "U", OtherMember "W", CompetingMarketMakerShortExempt "X",
        AgencyProgram "Y",
    }
    /// An order's special handling.
    SpecialOrder {
        Plain "0", Dot "5", ClosingOffset "6", Iso "7", RegNmsIoc "8", DoNotShip "9", DotRegNmsIoc "P",
        DotDoNotShip "Q", EBrokerClosingOffset "R",
    }
    /// What a dividend or a split must not do to an order.
    DoNot { Neither "0", Increase "1", Reduce "2" }
    /// Where a security is listed.
    PrimaryMarket { Nyse "0", Amex "1", AmexNasdaq "2" }
    /// What sort of interest an order is.
    Message { EQuote "2", GQuote "3", DQuote "4", Reserve "5" }
    /// What sort of e-Quote this is.
    EQuoteType {
        Simple "EQAA", Reserve "EQBB", GOrder "EQGA", Discretionary "EQDA", DiscretionaryReserve "EQDB",
        Cross "EQCR",
    }
    /// Marks an algo's e-Quote.
    AlgoMark { Yes "1" }
    /// Whether a report is a fill, or what it does to one.
    ReportKind { Fill "0", Change "1", PriceCorrection "2", Bust "4", ChangeAndPriceCorrection "A" }
    /// What an e-Quote used in order to trade.
    EQuoteExecution { Plain "0", Discretion "1", Peg "2", DiscretionAndPeg "3" }
    /// Whether a trade was as principal.
    Principal { No "0", Yes "1" }
    /// The shares in a round lot.
    UnitOfTrade { Hundred "0", Fifty "1", TwentyFive "2", Ten "3", One "4" }
    /// The omnibus account that a trade clears through.
    Omnibus { Direct "0", Tod "1", Loc "2", Lmt "3", Crs "9" }
    /// Marks the last version of a corrected report.
    LastReport { Yes "L" }
    /// The system that a report came from.
    ReportSource {
        Gtm "1", DisplayBook "2", Booth "3", SuperDisplayBook "4", PrincipalToCrowd "5", PrincipalToAway "6",
        AwayNameChange "7", PrincipalToBlock "8", Handheld "9",
    }
    /// Whether a trade was automatic.
    ExecutionType { Manual "0", Automatic "1", BoothGenerated "4" }
    /// Where a stock's opening time came from.
    OpeningSource { Default "0", Oars "2" }
    /// How a fill is billed, or the other market that made it.
    Liquidity {
        Taker "1", Provider "2", Blended "3", PriorDayOpening "4", Opening "5", Closing "6",
        ClosingMocOrLoc "7", Dmm "8", Boston "B", National "C", Nasd "D", AlgoAtNyse "F", AlgoAway "G",
        Ise "I", Edga "J", Edgx "K", Chicago "M", MatchPoint "N", Arca "P", Nasdaq "T", Cboe "W",
        Philadelphia "X", BatsY "Y", BatsZ "Z",
    }
    /// The vendor that an order was sent to.
    Vendor { MatchPoint "MP" }
    /// What an admin message says.
    AdminType { Out "1", Delete "9", AutoCancel "A", Held "C", EBroker "E", EQuoteLink "K", EQuotePart "L" }
    /// What an admin message says of a cancel.
    CancelStatus { Cancel "X", Replace "C" }
    /// What became of an order that underlies an e-Quote.
    Disposition { Included "C", Removed "R" }
    /// The system that an e-Quote's underlying order came from.
    UnderlyingSource { Booth "B", Oms "P" }
}

impl LogSide {
    /// The side, less any condition on the tick.
    pub fn plain(&self) -> Option<floorlink_types::Side> {
        use floorlink_types::Side;
        match self {
            Self::Buy | Self::BuyMinus | Self::BuyMinusZeroPlus => Some(Side::Buy),
            Self::Sell | Self::SellPlus => Some(Side::Sell),
            Self::SellShort => Some(Side::Short),
            Self::SellShortExempt => Some(Side::ShortExempt),
            Self::Other(_) => None,
        }
    }
}

impl From<floorlink_types::Side> for LogSide {
    fn from(side: floorlink_types::Side) -> Self {
        use floorlink_types::Side;
        match side {
            Side::Buy => Self::Buy,
            Side::Sell => Self::Sell,
            Side::Short => Self::SellShort,
            Side::ShortExempt => Self::SellShortExempt,
        }
    }
}
