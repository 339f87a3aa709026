public class Till {
    private int cents;
    public synchronized void add(int amount) { cents += amount; }
    public int total() { return cents; }
}
