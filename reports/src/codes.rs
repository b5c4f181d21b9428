codes! {
    /// An answer written as a letter.
    Flag { Yes "Y", No "N" }
    /// One of NYSE's markets.
    Exchange { Nyse "XNYS", American "XASE", Arca "ARCX", National "XCIS", Texas "XCHI" }
    /// How many round lots were displayed when a trade took place.
    DisplayedLots { Zero "0", OddLot "1", Under20 "2", Under50 "3", Under100 "4", Under200 "5", From200 "6" }
}
