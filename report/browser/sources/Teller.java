package bank;

public class Teller {
    public static void main(String[] args) {
        Account account = new Account();
        new Thread(() -> account.deposit(account.balance())).start();
        new Thread(() -> account.adjust(-1)).start();
        account.reset();
    }
}
