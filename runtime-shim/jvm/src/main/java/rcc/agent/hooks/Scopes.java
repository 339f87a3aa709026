package rcc.agent.hooks;

import rcc.agent.state.Cell;
import rcc.agent.state.Task;

/** Methods during which a thread's hooks do less. `Task` says what each state means. */
public final class Scopes {
    private Scopes() { }

    public static void beginQuiet() {
        Task.current().quiet++;
    }

    public static void endQuiet() {
        Task.current().quiet--;
    }

    public static void beginUnchecked() {
        Task.current().unchecked++;
    }

    public static void endUnchecked() {
        Task.current().unchecked--;
    }

    /** What an initialiser does is before any use of its class, so it needs no records. Its thread's past does. */
    public static void endInitializer(Object type) {
        endUnchecked();
        Volatiles.release(type, Cell.INITIALIZATION);
    }

    public static void mute() {
        Task.current().isMuted = true;
    }

    public static void unmute() {
        Task.current().isMuted = false;
    }
}
