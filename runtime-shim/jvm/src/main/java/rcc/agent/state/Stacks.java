package rcc.agent.state;

import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;

/** Takes the current stack as text, since a `Throwable` would keep its classes alive. */
public final class Stacks implements Function<Stream<StackWalker.StackFrame>, Place[]> {
    private static final StackWalker WALKER = StackWalker.getInstance();

    private final int skipped;
    private final int most;

    private Stacks(int skipped, int most) {
        this.skipped = skipped;
        this.most = most;
    }

    /** The callers of the method that called a hook. */
    public static Place[] callers(Task task, int most) {
        task.quiet++;
        try {
            return WALKER.walk(new Stacks(1, most));
        } catch (StackOverflowError | InternalError deep) {
            // The program may be about to catch its own overflow.
            return new Place[0];
        } finally {
            task.quiet--;
        }
    }

    @Override
    public Place[] apply(Stream<StackWalker.StackFrame> stack) {
        List<Place> places = new ArrayList<>();
        int seen = 0;
        for (Iterator<StackWalker.StackFrame> frames = stack.iterator(); places.size() < most && frames.hasNext();) {
            StackWalker.StackFrame frame = frames.next();
            String type = frame.getClassName();
            if (!type.startsWith("rcc.agent.") && !type.startsWith("java.rcc.") && seen++ >= skipped) {
                String file = frame.getFileName() == null ? type : frame.getFileName();
                places.add(new Place(type, frame.getMethodName(), file, Math.max(0, frame.getLineNumber())));
            }
        }
        return places.toArray(new Place[0]);
    }
}
