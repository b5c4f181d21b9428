// A QuickFIX acceptor's session, on sockets that the caller has accepted.
//
// QuickFIX would listen on every interface, so its listener is left out. All that comes after that
// is its own: the connection, the parser, the session, the dictionary and the store.

#include <deque>
#include <memory>
#include <sstream>

#include <quickfix/Application.h>
#include <quickfix/MessageStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionFactory.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/ThreadedSocketConnection.h>

#include "shim.h"

struct Acceptor : FIX::NullApplication {
  FIX::MemoryStoreFactory store;
  FIX::SessionFactory factory{*this, store, nullptr};
  std::unique_ptr<FIX::Session> session;
  std::unique_ptr<FIX::ThreadedSocketConnection> line;
  // Each application message that the session passed on, and each Reject that it sent.
  std::deque<std::string> news;
  std::string taken;

  void fromApp(const FIX::Message &message, const FIX::SessionID &) throw() override {
    news.push_back(message.toString());
  }

  void toAdmin(FIX::Message &message, const FIX::SessionID &) override {
    if (message.getHeader().getField(FIX::FIELD::MsgType) == FIX::MsgType_Reject) {
      news.push_back(message.toString());
    }
  }

  void cut() {
    session->disconnect();
    line.reset();
  }
};

extern "C" {

Bytes acceptor_new(Bytes config, Acceptor **out) {
  return attempt([&] {
    std::istringstream stream(config.copy());
    FIX::SessionSettings settings(stream);
    const FIX::SessionID id = *settings.getSessions().begin();
    auto acceptor = std::make_unique<Acceptor>();
    acceptor->session.reset(acceptor->factory.create(id, settings.get(id)));
    *out = acceptor.release();
  });
}

void acceptor_free(Acceptor *acceptor) {
  acceptor->cut();
  delete acceptor;
}

Bytes acceptor_adopt(Acceptor *acceptor, int socket) {
  return attempt([&] {
    acceptor->cut();
    acceptor->line.reset(new FIX::ThreadedSocketConnection(socket, {acceptor->session->getSessionID()}, nullptr));
  });
}

Bytes acceptor_read(Acceptor *acceptor, bool *is_open) {
  return attempt([&] { *is_open = acceptor->line && acceptor->line->read(); });
}

Bytes acceptor_cut(Acceptor *acceptor) {
  return attempt([&] { acceptor->cut(); });
}

Bytes acceptor_send(Acceptor *acceptor, Bytes fields) {
  return attempt([&] {
    FIX::Message message;
    std::istringstream stream(fields.copy());
    for (std::string tag, value; std::getline(stream, tag, '=') && std::getline(stream, value, '|');) {
      const int number = std::stoi(tag);
      FIX::FieldMap &body = message;
      (FIX::Message::isHeaderField(number) ? message.getHeader() : body).setField(number, value);
    }
    acceptor->session->send(message);
  });
}

Bytes acceptor_take(Acceptor *acceptor) {
  acceptor->taken.clear();
  if (!acceptor->news.empty()) {
    acceptor->taken.swap(acceptor->news.front());
    acceptor->news.pop_front();
  }
  return borrow(acceptor->taken);
}
}
