#pragma once

#include <chrono>
#include <map>
#include <optional>

#include "demo/command/inputs.h"
#include "demo/command/outcome.h"

namespace triptych::command {

/// Tells of one pass over the inputs: a line or JSON for each, the progress bar and the summary.
/// For one thread at a time.
class PassReport {
 public:
  PassReport(const FetchArguments& arguments, int pass) : arguments_(arguments), pass_(pass) {}

  bool showsProgress() const;
  void setTotal(std::optional<std::size_t> total) { total_ = total; }

  /// Throws `FatalError` if standard output has gone.
  void add(const Input& input, const Result<Outcome>& result);
  void addSkipped() { ++skipped_; }
  /// Warns of the first few whose end or encoding was a guess.
  void noteGuesses(const Input& input);
  void drawProgress();
  void printSummary(const Inputs& inputs) const;

  std::size_t loaded() const { return loaded_ + kept_; }
  std::size_t failed() const { return failed_; }

 private:
  using Moment = std::chrono::steady_clock::time_point;

  void printJsonLine(const Input& input, const Result<Outcome>& result) const;
  void countFailure(const Input& input, const Error& error);
  void printFailureGroups() const;
  void printWarnings(const Inputs& inputs) const;
  void printWhatWasRead(const Inputs& inputs) const;
  void printAdvice() const;
  double elapsedSeconds() const;

  const FetchArguments& arguments_;
  int pass_;
  Moment started_ = std::chrono::steady_clock::now();
  Moment drawn_;
  std::optional<std::size_t> total_;
  std::size_t loaded_ = 0, kept_ = 0, failed_ = 0, skipped_ = 0;
  std::size_t cut_ = 0, guessed_ = 0, movedAside_ = 0;
  std::map<std::pair<std::string, std::string>, std::size_t> byCauseAndHost_;
  std::map<Source, std::size_t> bySource_;
};

}  // namespace triptych::command
