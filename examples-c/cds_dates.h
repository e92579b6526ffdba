/* The year fraction that the library takes for a standard CDS contract. An engine with a calendar would use its own. */
#ifndef CDS_DATES_H
#define CDS_DATES_H

/* Days since a fixed day. Years start in March, which puts a leap day last. Months past 12 run into later years. */
static inline long day_number(int year, int month, int day) {
    const long months = 12L * year + month - 3, years = months / 12;
    return 365 * years + years / 4 - years / 100 + years / 400 + (153 * (months % 12) + 2) / 5 + day;
}

/* For the contract of `months` months that trades on a date. Use it with RXVA_ACCRUAL_ACT_360. */
static inline double standard_cds_years(int year, int month, int day, int months) {
    const long today = day_number(year, month, day);
    /* Tenors count from 20 June once 20 March has come, and from 20 December once 20 September has. */
    const int half_yearly = today < day_number(year, 3, 20) ? 0 : today < day_number(year, 9, 20) ? 6 : 12;
    /* Before 20 December 2015 they counted from the next quarter's roll. */
    const int from_month = today < day_number(2015, 12, 20) ? (month - (day < 20)) / 3 * 3 + 3 : half_yearly;
    /* Protection runs to the end of the day of maturity. */
    return (double)(day_number(year, from_month + months, 20) + 1 - today) / 365;
}

#endif
