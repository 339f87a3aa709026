package rcc.agent;

import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import rcc.agent.report.Reporter;
import rcc.agent.rewrite.Application;
import rcc.agent.rewrite.Transformer;
import rcc.agent.settings.Options;
import rcc.agent.settings.Plan;
import rcc.agent.settings.Refusal;
import rcc.agent.state.Stacks;
import rcc.agent.state.Task;

/** Reads the settings, and rewrites the classes that the JVM has loaded so far. */
public final class Startup {
    private static final int COULD_NOT_RUN = 2;
    private static boolean hasRun;

    private Startup() { }

    public static void run(String argument, Instrumentation instrumentation) throws UnmodifiableClassException {
        if (hasRun) {
            Reporter.say("the agent is given twice, and only the first is used");
            return;
        }
        hasRun = true;
        Task task = Task.current();
        task.quiet++;
        try {
            Options options = new Options(System.getenv("RCC_OPTIONS"), argument);
            Plan plan = new Plan(options.plan);
            Reporter.open(options);
            if (plan.doubt() != null) {
                Reporter.say("checks all of the application's code, since " + plan.doubt());
            }
            Stacks.callers(task, 1);
            install(new Transformer(new Application(plan, options.included)), instrumentation);
        } catch (Refusal refusal) {
            Reporter.say(refusal.getMessage());
            Runtime.getRuntime().halt(COULD_NOT_RUN);
        } finally {
            task.quiet--;
        }
    }

    /** The JVM hides the classes that a transformer loads, so this goes on until there are no new ones. */
    private static void install(Transformer transformer, Instrumentation instrumentation)
            throws UnmodifiableClassException {
        transformer.warmUp();
        instrumentation.addTransformer(transformer, true);
        Set<Class<?>> seen = new HashSet<>();
        List<Class<?>> wanted = new ArrayList<>();
        do {
            wanted.clear();
            for (Class<?> type : instrumentation.getAllLoadedClasses()) {
                if (seen.add(type) && instrumentation.isModifiableClass(type) && transformer.mayChange(type)) {
                    wanted.add(type);
                }
            }
            instrumentation.retransformClasses(wanted.toArray(new Class<?>[0]));
        } while (!wanted.isEmpty());
    }
}
