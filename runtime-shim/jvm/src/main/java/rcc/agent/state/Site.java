package rcc.agent.state;

import java.util.Arrays;

/** An instruction that has a hook. Rewritten code names it by its number. It keeps no class alive. */
public class Site {
    private static volatile Site[] all = new Site[4096];
    private static int count;

    public final Place place;
    /** The field or lock as the source names it. Empty if the data has no name there. */
    public final String expression;
    /** The field that is used, or that holds what is used. It may be null. */
    public final Field field;
    public final boolean isWrite;
    public final int number;

    /** The sites that it has been reported with. */
    public volatile Site[] partners = {};
    /** These ration the stacks that are taken here. Updates may be lost. */
    int visits;
    int stacks;

    public Site(Place place, String expression, Field field, boolean isWrite) {
        this.place = place;
        this.expression = expression;
        this.field = field;
        this.isWrite = isWrite;
        synchronized (Site.class) {
            number = count++;
            Site[] sites = number < all.length ? all : Arrays.copyOf(all, number * 2);
            sites[number] = this;
            all = sites;
        }
    }

    public static Site of(int number) {
        return all[number];
    }
}
