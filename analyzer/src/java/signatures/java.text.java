// Supertypes and generic signatures of java.text, for the type resolver; never compiled.
package java.text;
import java.io.*;
import java.util.*;
class Format implements Serializable, Cloneable {
    String format(Object o);
}
class DateFormat extends Format {
    Date parse(String s);
    static DateFormat getDateInstance();
    static DateFormat getDateTimeInstance();
}
class SimpleDateFormat extends DateFormat {}
class NumberFormat extends Format {
    Number parse(String s);
    static NumberFormat getInstance();
}
class DecimalFormat extends NumberFormat {}
class ChoiceFormat extends NumberFormat {}
class MessageFormat extends Format {}
