package rcc.agent.settings;

/** Why the program is not started. */
public final class Refusal extends Exception {
    private static final long serialVersionUID = 1;

    public Refusal(String message) {
        super(message);
    }

    /** The messages of most I/O exceptions are only the path. */
    public Refusal(String what, Exception cause) {
        this(what + ": " + words(cause));
    }

    private static String words(Exception cause) {
        if (cause instanceof java.nio.file.NoSuchFileException) {
            return "there is no such file";
        }
        if (cause instanceof java.nio.charset.CharacterCodingException) {
            return "it is not UTF-8";
        }
        return cause instanceof java.nio.file.AccessDeniedException ? "access is denied" : cause.getMessage();
    }
}
