// QuickFIX's dictionary, reader and writer, with no session.

#include <cmath>
#include <cstdint>
#include <sstream>

#include <quickfix/DataDictionary.h>
#include <quickfix/Group.h>
#include <quickfix/Message.h>

#include "shim.h"

// Kept between calls, so that QuickFIX can reuse their memory.
struct Codec {
  FIX::Message message;
  std::string text;
};

struct Fill {
  Bytes id, exec_id;
  std::uint64_t price_nanos;
  std::uint32_t qty, filled, leaves;
  char exec_type;
};

struct Order {
  Bytes sender, target, mpid, sub_id, badge, account, id, parent, symbol;
  std::uint64_t unix_millis;
  double price;
  std::uint32_t number, qty;
  char side;
};

extern "C" {

Bytes dictionary_new(Bytes xml, FIX::DataDictionary **dictionary) {
  return attempt([&] {
    std::istringstream stream(xml.copy());
    *dictionary = new FIX::DataDictionary(stream);
  });
}

void dictionary_free(FIX::DataDictionary *dictionary) { delete dictionary; }

Bytes dictionary_check(const FIX::DataDictionary *dictionary, Bytes wire) {
  return attempt([&] { dictionary->validate(FIX::Message(wire.copy(), *dictionary, true)); });
}

Codec *codec_new() { return new Codec; }

void codec_free(Codec *codec) { delete codec; }

Bytes codec_read_fill(Codec *codec, Bytes wire, Fill *fill) {
  return attempt([&] {
    using namespace FIX::FIELD;
    FIX::Message &message = codec->message;
    codec->text.assign(wire.start, wire.length);
    message.setString(codec->text, true);
    auto shares = [&](int tag) { return FIX::IntConvertor::convert(message.getField(tag)); };
    fill->id = borrow(message.getField(ClOrdID));
    fill->exec_id = borrow(message.getField(ExecID));
    fill->exec_type = FIX::CharConvertor::convert(message.getField(ExecType));
    fill->price_nanos = std::llround(FIX::DoubleConvertor::convert(message.getField(LastPx)) * 1e9);
    fill->qty = shares(LastShares);
    fill->filled = shares(CumQty);
    fill->leaves = shares(LeavesQty);
  });
}

Bytes codec_write_order(Codec *codec, const Order *order, Bytes *wire) {
  return attempt([&] {
    using namespace FIX::FIELD;
    const int IntroducingBadgeID = 9448, ParentFirmClOrdID = 9451, MILLIS = 3;
    const FIX::UtcTimeStamp time(std::time_t(order->unix_millis / 1000), int(order->unix_millis % 1000));
    FIX::Message &message = codec->message;
    message.clear();

    FIX::Header &header = message.getHeader();
    header.setField(BeginString, "FIX.4.2");
    header.setField(MsgType, "D");
    header.setField(FIX::IntField(MsgSeqNum, order->number));
    header.setField(SenderCompID, order->sender.copy());
    header.setField(TargetCompID, order->target.copy());
    header.setField(FIX::UtcTimeStampField(SendingTime, time, MILLIS));
    header.setField(OnBehalfOfCompID, order->mpid.copy());
    header.setField(OnBehalfOfSubID, order->sub_id.copy());

    message.setField(Account, order->account.copy());
    message.setField(ClOrdID, order->id.copy());
    message.setField(FIX::IntField(OrderQty, order->qty));
    message.setField(OrdType, "2");
    message.setField(FIX::DoubleField(Price, order->price));
    message.setField(FIX::CharField(Side, order->side));
    message.setField(Symbol, order->symbol.copy());
    message.setField(TimeInForce, "0");
    message.setField(FIX::UtcTimeStampField(TransactTime, time, MILLIS));
    FIX::Group session(NoTradingSessions, TradingSessionID);
    session.setField(TradingSessionID, "2");
    message.addGroup(session);
    message.setField(OrderCapacity, "A");
    message.setField(IntroducingBadgeID, order->badge.copy());
    message.setField(ParentFirmClOrdID, order->parent.copy());
    *wire = borrow(message.toString(codec->text));
  });
}
}
