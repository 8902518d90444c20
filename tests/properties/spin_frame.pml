/* Two threads that call the operations in operations.pml, for spin_agreement.py. The environment sets the question. */
c_decl {
  \#include <stdlib.h>
}

#define ROOM 8
#define ENDLESS 255

byte program;
byte budget[2];
bool tso;      /* Stores go through buffers. */
bool records;  /* Each complete history is printed. */
bool spins;    /* A thread at a lock keeps taking steps. */
bool solo;     /* In a loop, thread 1 must not move... */
bool stalls;   /* ...or must not return. Thread 0 must move and must not return. */

byte mem[4];
byte cells[2 * ROOM], values[2 * ROOM], length[2];
byte history[8], events, finished;
bool armed, spoiled, victim_moved;

inline tick() {
  victim_moved = spins && me == 0;
  spoiled = spoiled || (armed && solo && me == 1)
}

inline load(cell) {
  atomic {
    seen = mem[cell];
    for (i : 0 .. length[me] - 1) { seen = (cells[me * ROOM + i] == cell -> values[me * ROOM + i] : seen) };
    i = 0;
    tick()
  }
}

inline store(cell, value) {
  atomic {
    if
    :: tso -> cells[me * ROOM + length[me]] = cell; values[me * ROOM + length[me]] = value; length[me]++
    :: else -> mem[cell] = value
    fi;
    tick()
  }
}

inline cas(cell, old, fresh) {
  atomic { length[me] == 0 -> won = mem[cell] == old; mem[cell] = (won -> fresh : mem[cell]); tick() }
}

inline lock(cell) {
  do
  :: atomic { length[me] == 0 && mem[cell] == 0 -> mem[cell] = 1; tick() }; break
  :: atomic { spins && mem[cell] == 1 -> tick() }
  od;
  skip
}

/* An event is 16 times the thread, plus 8 and the result for a return, or else the operation. */
inline record(event) {
  if
  :: records -> history[events] = 16 * me + event; events++
  :: else
  fi
}

#include "operations.pml"

proctype thread(byte me) {
  byte op, r, seen;
  short i;
  bool won;
  do
  :: atomic {
       budget[me] > 0 -> budget[me] = (budget[me] == ENDLESS -> ENDLESS : budget[me] - 1);
       if :: op = 0 :: op = 1 fi;
       record(op)
     };
     operation();
     atomic {
       record(8 + r);
       spoiled = spoiled || (armed && (stalls || me == 0));
       op = 0; r = 0; seen = 0; won = 0;
       tick()
     }
  :: break
  od;
  atomic {
    finished++;
    if
    :: records && finished == 2 ->
       c_code { int e; printf("history"); for (e = 0; e < now.events; e++) printf(" %d", now.history[e]); puts(""); }
    :: else
    fi
  }
}

proctype buffer(byte me) {
  short i;
end:
  do
  :: atomic {
       length[me] > 0 -> mem[cells[me * ROOM]] = values[me * ROOM];
       length[me]--;
       for (i : me * ROOM .. me * ROOM + ROOM - 2) { cells[i] = cells[i + 1]; values[i] = values[i + 1] };
       i = 0
     }
  od
}

init {
  atomic {
    c_code {
      now.program = atoi(getenv("PROGRAM"));
      now.budget[0] = atoi(getenv("OPS0"));
      now.budget[1] = atoi(getenv("OPS1"));
      now.tso = getenv("TSO") != 0;
      now.records = getenv("RECORDS") != 0;
      now.spins = getenv("SPINS") != 0;
      now.solo = getenv("SOLO") != 0;
      now.stalls = getenv("STALLS") != 0;
    };
    run thread(0); run thread(1);
    if :: tso -> run buffer(0); run buffer(1) :: else fi
  };
  armed = spins
}

/* From some moment on nothing spoils the loop, and the victim moves again and again. */
never {
  do :: true :: armed -> break od;
waiting:
  if :: !spoiled && victim_moved :: !spoiled && !victim_moved -> goto waiting fi;
accept:
  !spoiled -> goto waiting
}
