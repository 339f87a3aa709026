package bank;

class Account {
    private final Object lock = new Object();
    private int balance;
    private int audits;

    void deposit(int amount) {
        synchronized (lock) {
            audits++;
            adjust(amount);
        }
    }

    int balance() {
        synchronized (lock) {
            return balance;
        }
    }

    void reset() {
        synchronized (lock) {
            balance = 0;
        }
    }

    void adjust(int amount) {
        balance += amount;
    }
}
