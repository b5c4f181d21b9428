// A QuickFIX initiator with its file store, which keeps a number of orders in flight.

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <memory>
#include <mutex>
#include <sstream>
#include <stdexcept>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>
#include <quickfix/ThreadedSocketInitiator.h>

#include "order.h"
#include "shim.h"

namespace {

FIX::SessionSettings read_settings(const std::string &text) {
  std::istringstream stream(text);
  return FIX::SessionSettings(stream);
}

} // namespace

class Trader : public FIX::NullApplication {
public:
  Trader(const std::string &text, bool threaded) : settings(read_settings(text)), store(settings) {
    if (threaded) {
      initiator = std::make_unique<FIX::ThreadedSocketInitiator>(*this, store, settings);
    } else {
      initiator = std::make_unique<FIX::SocketInitiator>(*this, store, settings);
    }
    initiator->start();
  }

  ~Trader() { initiator->stop(true); }

  void await_logon() {
    await("the logon", [&] { return session != nullptr; });
  }

  // After the first `window`, each order goes out from QuickFIX's own thread as an answer comes.
  void trade(const Order *first, std::size_t length, std::size_t window) {
    orders = first, count = length, sent = 0, accepted = 0;
    FIX::Message message;
    for (std::size_t at = 0; at < window; ++at) {
      send_next(message);
    }
    await("its answers", [&] { return accepted == count; });
  }

private:
  void onLogon(const FIX::SessionID &id) override {
    std::lock_guard<std::mutex> guard(mutex);
    session = FIX::Session::lookupSession(id);
    changed.notify_all();
  }

  void fromApp(const FIX::Message &report, const FIX::SessionID &) throw() override {
    if (report.getField(FIX::FIELD::ExecType) != "0" || report.getField(FIX::FIELD::ClOrdID).empty()) {
      return;
    }
    send_next(reused);
    if (++accepted == count) {
      std::lock_guard<std::mutex> guard(mutex);
      changed.notify_all();
    }
  }

  void send_next(FIX::Message &message) {
    const std::size_t at = sent++;
    if (at < count) {
      build(orders[at], message);
      session->send(message);
    }
  }

  template <class Condition> void await(const std::string &what, Condition holds) {
    std::unique_lock<std::mutex> lock(mutex);
    if (!changed.wait_for(lock, std::chrono::seconds(60), holds)) {
      lock.unlock();
      // The orders are only borrowed, so nothing may go on sending them.
      initiator->stop(true);
      throw std::runtime_error("it waited a minute for " + what);
    }
  }

  FIX::SessionSettings settings;
  FIX::FileStoreFactory store;
  std::unique_ptr<FIX::Initiator> initiator;
  FIX::Session *session = nullptr;
  FIX::Message reused;
  const Order *orders = nullptr;
  std::atomic<std::size_t> count{0}, sent{0}, accepted{0};
  std::mutex mutex;
  std::condition_variable changed;
};

extern "C" {

Bytes trader_new(Bytes settings, bool threaded, Trader **trader) {
  return attempt([&] {
    auto made = std::make_unique<Trader>(settings.copy(), threaded);
    made->await_logon();
    *trader = made.release();
  });
}

void trader_free(Trader *trader) { delete trader; }

Bytes trader_trade(Trader *trader, const Order *orders, std::size_t count, std::size_t window) {
  return attempt([&] { trader->trade(orders, count, window); });
}
}
