package rcc.agent.state;

/** A line of a method. The line is 0 if the class has no line numbers. */
public record Place(String className, String method, String file, int line) {
    public String function() {
        return className + "." + method;
    }

    @Override
    public String toString() {
        return line > 0 ? file + ":" + line : file;
    }
}
