package rcc.agent.state;

/** A thread as reports name it. The parent is 0, and the stack null, if its start was not seen. */
public record Origin(int number, int parent, Place[] stack) { }
