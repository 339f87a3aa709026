package rcc.agent.state;

/** The record of an access. One serves for all that a site touches in an epoch. The callers may be null. */
public record Access(Epoch epoch, Site site, Held held, Place[] callers) { }
