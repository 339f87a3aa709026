package rcc.agent.state;

/** A stretch of one thread in which it passes nothing on to another. */
public record Epoch(Origin thread, String threadName, int slot, long tick) { }
