const orDash = format => value => (Number.isFinite(value) ? format(value) : '–');

export const count = orDash(value => Math.round(value).toLocaleString('en-US'));
export const percent = orDash(value => `${Math.round(100 * value)}%`);
export const megabytes = orDash(bytes => `${Math.round(bytes / 2 ** 20)} MB`);
export const millis = orDash(seconds => `${(1000 * seconds).toFixed(seconds > 0 && seconds < 0.001 ? 2 : 0)} ms`);
