// Every number that steers the prover. None bears on soundness: a poor value can lose a proof, or slow it down.
//
// Effort is counted in solver checks and in work on samples, and a unit takes about half a millisecond. It does not
// depend on the clock, so neither the machine's load nor the number of cores changes a verdict.
#pragma once

#include <cstddef>
#include <cstdint>

namespace smr::prover {

// clang-format off
// Encoding
constexpr int kMostPathsOfAStep = 4096;                  // Beyond these four a program is refused.
constexpr std::size_t kMostDecisions = 200;              // Branches on one path.
constexpr int kLongestStep = 2000;                       // Instructions.
constexpr int kLongestInit = 100'000;

// Planning
constexpr int kPilotRuns = 300;                          // Runs without ghost state, whose heaps the planner looks at.
constexpr std::size_t kWorldsToScore = 400;              // How many of those heaps judge a forest.
constexpr int kClashPenalty = 20;                        // A node with two owners outweighs this many with one.
constexpr int kLenientClashPenalty = 2;                  // The same for a second choice.
constexpr double kTraversalBonus = 1.1;                  // For a link that the program follows in a loop.
constexpr int kManyThreads = 5;                          // Sampled where one write cuts out many nodes; else 3.
constexpr int kAddressesOfATree = 16;                    // In a smaller one, much is true by accident.

// Predicates
constexpr std::size_t kMostIndices = 4;                  // Index terms of one scope.
constexpr std::size_t kMostConstants = 6;                // That one number is compared with.
constexpr std::int64_t kWidestDifference = 4;            // The largest c in x - y < c.
constexpr std::int64_t kMostUnitsOfAThread = 2;          // By which a local may differ from a counter's deferred units.
constexpr int kManySlotNumbers = 3;                      // Live at once; then predicates name slots by them.
constexpr int kMostLists = 4;                            // Of retired nodes in one array, or by one clock's remainder.
constexpr std::size_t kMostStateSets = 24;               // Of one automaton.

// Sampling
constexpr int kRunsOfABatch = 250;                       // Of each component, between two looks at saturation.
constexpr int kRunsOfARound = 10;                        // Simulated before their states are read, side by side.
constexpr int kMostReaders = 4;                          // More would wait for the one thread that simulates.
constexpr int kSaturation = 60;                          // Sampling ends once a batch adds under 1/60 of the rare rows,
constexpr int kMostBatchesOfAScope = 2;                  // or after this many batches,
constexpr std::int64_t kEffortOfFirstSamples = 2000;     // or after this effort.
constexpr int kSaturationWithLemmas = 30;                // If the search starts from an earlier proof.
constexpr int kMostCopies = 3;                           // Of one component, that the saturation is divided by.
constexpr int kBatchesWithLocations = 3;                 // If it also knows where that proof's lemmas held.
constexpr std::int64_t kMostSampleBytes = 250'000'000;   // Of rows, for one attempt.
constexpr std::int64_t kWorkOfAnEffortUnit = 150'000;    // Predicates evaluated on a group of addresses.
constexpr std::size_t kSeedsOfAScope = 128;              // States kept to start runs from.
constexpr std::size_t kMostShapes = 4000;                // Heaps kept for the same purpose.
constexpr int kSampledIndices = 8;                       // Values of `i` at which a state is read.
constexpr int kSampledKeys = 6;                          // In the smallest world.
constexpr int kWidestStride = 1 << 20;                   // Between keys that are to meet in one bucket.
constexpr int kLongestEpisode = 80;                      // Steps of one thread while another stands still.
constexpr int kStepsOfAJourney = 600;                    // A long run,
constexpr int kStepsOfAShortJourney = 120;               // or one in a world that is soon full,
constexpr int kStepsOfAGlance = 5;                       // of which one state in so many is read.
constexpr int kTriesToSpare = 3;                         // A second thread that stands still.
constexpr int kTriesToStart = 4;                         // An operation that the thread may call.
constexpr int kStartsToTrust = 1000;                     // Without a dead end, before it stops looking for them.
constexpr int kDraws = 3;                                // Of a step's inputs, before it counts as blocked.
constexpr int kFavouriteWeight = 12;                     // Of the operation that a run favours.

// Pursuits
constexpr int kRunsAfterGivingUp = 400;                  // Against a lemma that could not be shown,
constexpr int kRunsAgainstAShortClause = 60;             // a new clause of two literals,
constexpr int kRunsAgainstALongClause = 150;             // or a longer one.
constexpr int kRunsAfterARefutation = 40;                // From the state that refutes it, read in all scopes.
constexpr std::size_t kAtomsOfAnAim = 40;
constexpr double kRarest = 8;                            // In bits: no atom counts for more.
constexpr double kWeightOfAResemblance = 0.3;            // Of an atom of the counterexample, against one of the clause.
constexpr int kMostRivalLeads = 30;                      // A run starts from the best of up to so many states.

// The search for lemmas
constexpr unsigned kEffortOfACheck = 20'000'000;         // In Z3's resource units.
constexpr int kMostRounds = 150;                         // Counterexamples to one question.
constexpr std::int64_t kEffortOfASeparation = 3'000'000; // Rows that one search for clauses may look at.
constexpr std::size_t kRowsToBranchOn = 48;
constexpr std::size_t kClausesOfASearch = 60;            // Candidates, of which the cheapest are offered:
constexpr std::size_t kNewUnits = 40;                    // this many of one literal,
constexpr std::size_t kNewClauses = 4;                   // and this many longer ones.
constexpr int kDiscountForATest = 4;                     // Off a clause's cost, for each atom that the question has.
constexpr int kCostOfAnInference = 4;                    // On top of a lemma's; see Grounds.
constexpr int kMostFarFetched = 4;                       // Clauses for one lemma, and as many more at each fresh start.
constexpr std::size_t kLawInstances = 60;                // Of one law, for one counterexample.
constexpr double kWeakest = 7;                           // In bits; see RowTable::weakness.
constexpr double kWeakestPair = 13;                      // The same for a clause of two literals.
constexpr int kWeakestRelation = 5;                      // The same where the location of `u` matters.
constexpr int kMostLosses = 3;                           // Answers to one question that fell, before its goal does.
constexpr std::size_t kLongestDerivation = 24;           // Steps over which a lemma's precondition is taken.
constexpr int kConsumersToLog = 4;                       // Of a lemma that is given up.
constexpr std::size_t kMostOpenChecks = 20;              // That an `unknown` names.

// Attempts. What limits their patience, doubt and effort is multiplied by the number of components.
constexpr int kFirstPatience = 16;                       // Lemmas given up before a search starts afresh.
constexpr int kPatienceWithLocations = 3;                // The same while it follows an earlier proof.
constexpr int kDoubtsBeforeARival = 12;                  // Search::doubt at which the next attempt starts beside it,
constexpr int kRegressesBeforeAncestry = 4;              // Then an attempt with ancestry starts at once.
constexpr std::int64_t kLeastHeadStart = 1200;           // but not before this effort, which its samples may take,
constexpr std::int64_t kHeadStart = 12'000;              // and after this effort anyway.
constexpr std::size_t kMostAttemptsAtOnce = 4;
constexpr int kMostGivenUp = 120;                        // Then an attempt makes room for one that waits.
constexpr std::int64_t kEffortOfATurn = 400;
constexpr std::int64_t kMostEffort = 200'000;            // Of all attempts together.

// The checker
constexpr unsigned kCheckerEffort = 200'000'000;         // In Z3's resource units.
// clang-format on

}  // namespace smr::prover
