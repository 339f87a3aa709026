import org.junit.Test;

public class TillTest {
    @Test
    public void adds() throws InterruptedException {
        Till till = new Till();
        Thread other = new Thread(() -> till.add(1));
        other.start();
        till.total();
        other.join();
    }
}
