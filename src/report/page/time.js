// Times as people say them: "day 31" or a date, where the model has a unit of time or a start.
// The rules are those of src/model/time_words.cpp, which words the command's summaries.

const SECONDS = { second: 1, minute: 60, hour: 3600, day: 86400, week: 604800 };
const OWN_UNIT = Object.keys(SECONDS).find((unit) => SECONDS[unit] === data.unitSeconds);
/** Follows a rate. */
const PER_UNIT = OWN_UNIT ? ` per ${OWN_UNIT}` : "";
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
/** The last second of the year 9999. Later times are given in units. */
const LAST_DATE = 253402300799;
/** Weeks on an axis start on a Monday, and the first of 1970 was its fifth day. */
const FIRST_MONDAY = 4 * SECONDS.day;

const capital = (text) => text[0].toUpperCase() + text.slice(1);

/** The largest unit up to days of which the length is at least two, or the model's own if larger. */
function unitFor(length) {
  const unit = ["day", "hour", "minute"]
    .find((name) => length * data.unitSeconds >= 2 * SECONDS[name]) ?? "second";
  return (length >= 1 || length === 0) && SECONDS[unit] < data.unitSeconds ? OWN_UNIT : unit;
}

const inUnit = (time, unit) => (unit ? (time * data.unitSeconds) / SECONDS[unit] : time);

/** "31 days", or the bare number. A bound is rounded in a `direction`. */
function duration(length, digits = 4, direction = null) {
  const unit = OWN_UNIT && unitFor(length);
  const value = inUnit(length, unit);
  const text = number(direction ? rounded(value, digits, direction) : value, digits);
  return unit ? `${text} ${unit}${text === "1" ? "" : "s"}` : text;
}

const secondsAt = (time) => data.start + time * data.unitSeconds;
const hasDate = (time) => secondsAt(time) <= LAST_DATE;
const dayText = (date) => `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
const clockText = (date) => date.toISOString().slice(11, date.getUTCSeconds() ? 19 : 16);

/** "Mon 1 Mar 2027, 06:00". Seconds matter only if the `scale` of the question is short. */
function dateText(time, scale) {
  const step = scale * data.unitSeconds > 2 * SECONDS.hour ? SECONDS.minute : 1;
  const date = new Date(1000 * step * Math.round(secondsAt(time) / step));
  return `${WEEKDAYS[date.getUTCDay()]} ${dayText(date)} ${date.getUTCFullYear()}, ${clockText(date)}`;
}

/** "time 44,640", "day 31" or a date. Times that are read together share a `scale`, and so a unit. */
function moment(time, digits = 4, scale = time) {
  if (hasDate(time)) return dateText(time, scale);
  const unit = OWN_UNIT && unitFor(scale);
  return `${unit ?? "time"} ${number(inUnit(time, unit), digits)}`;
}

/** For a cell whose heading already says that it is a time. */
const momentCell = (time, digits, scale) =>
  (OWN_UNIT ? moment(time, digits, scale) : number(time, digits));

/** The multiples of `step` between two numbers, counted from `origin`. */
function multiples(from, to, step, origin = 0) {
  const values = [];
  for (let k = Math.ceil((from - origin) / step); origin + k * step <= to + 1e-9 * step; k++) {
    values.push(origin + k * step);
  }
  return values;
}

/** About `wanted` round numbers between two others. */
function ticks(from, to, wanted) {
  const rough = (to - from) / Math.max(wanted, 1);
  const power = 10 ** Math.floor(Math.log10(rough));
  return multiples(from, to, power * [1, 2, 5, 10].find((factor) => factor * power >= 0.8 * rough));
}

/** The first days of months, about `rough` seconds apart. */
function monthTicks(from, to, rough) {
  const months = rough / (30 * SECONDS.day);
  const step = [1, 2, 3, 6].find((length) => length >= months) ?? 12 * Math.ceil(months / 12);
  const [first, last] = [from, to].map((seconds) => new Date(1000 * seconds))
    .map((date) => 12 * date.getUTCFullYear() + date.getUTCMonth());
  return multiples(first, last, step).map((month) => ({
    seconds: new Date(0).setUTCFullYear(Math.floor(month / 12), month % 12) / 1000,
    label: `${MONTHS[month % 12]} ${Math.floor(month / 12)}`,
  })).filter(({ seconds }) => seconds >= from);
}

/** Ticks at round times of the clock and the calendar. The first, and each midnight, has its day. */
function dateTicks(from, to, wanted) {
  const rough = (0.8 * (to - from)) / Math.max(wanted, 1);
  const lengths = { second: [1, 2, 5, 15, 30], minute: [1, 2, 5, 15, 30], hour: [1, 2, 3, 6, 12], day: [1, 2, 7, 14] };
  const step = Object.entries(lengths).flatMap(([unit, list]) => list.map((n) => n * SECONDS[unit]))
    .find((length) => length >= rough);
  if (!step) return monthTicks(from, to, rough);
  return multiples(from, to, step, FIRST_MONDAY).map((seconds, k) => {
    const date = new Date(1000 * seconds);
    const withDay = k === 0 ? `${dayText(date)} ${clockText(date)}` : clockText(date);
    return { seconds, label: seconds % SECONDS.day === 0 ? dayText(date) : withDay };
  });
}

/** The `time` and `label` of each tick on an axis of that many pixels. */
function timeTicks(span, width) {
  const wanted = (sample) => width / Math.max(70, textWidth(sample) + 36);
  if (hasDate(span.to) && span.length * data.unitSeconds >= 2) {
    return dateTicks(secondsAt(span.from), secondsAt(span.to), wanted("28 Mar 00:00"))
      .map(({ seconds, label }) => ({ time: (seconds - data.start) / data.unitSeconds, label }));
  }
  const unit = OWN_UNIT && unitFor(span.to);
  const text = (value) => `${unit ? `${unit} ` : ""}${number(value, span.digits)}`;
  const [from, to] = [inUnit(span.from, unit), inUnit(span.to, unit)];
  return ticks(from, to, wanted(text(to)))
    .map((value) => ({ time: value / inUnit(1, unit), label: text(value) }));
}
