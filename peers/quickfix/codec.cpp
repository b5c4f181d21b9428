// QuickFIX's dictionary, reader and writer, with no session.

#include <cmath>
#include <cstdint>
#include <sstream>

#include <quickfix/DataDictionary.h>
#include <quickfix/Message.h>

#include "order.h"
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
    FIX::Message &message = codec->message;
    build(*order, message);

    using namespace FIX::FIELD;
    FIX::Header &header = message.getHeader();
    header.setField(BeginString, "FIX.4.2");
    header.setField(FIX::IntField(MsgSeqNum, order->number));
    header.setField(SenderCompID, order->sender.copy());
    header.setField(TargetCompID, order->target.copy());
    header.setField(FIX::UtcTimeStampField(SendingTime, order->time(), MILLIS));
    *wire = borrow(message.toString(codec->text));
  });
}
}
