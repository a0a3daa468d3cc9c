import { z } from "zod";
import { optional } from "./metadata";

const subject = z.object({ kind: optional, namespace: optional, name: optional, uid: optional });
const time = z.string().nullish();
/** Of the core API, or of events.k8s.io, which has other names for the same fields. */
export const event = z
  .object({
    type: optional,
    reason: optional,
    involvedObject: subject.optional(),
    regarding: subject.optional(),
    message: optional,
    note: optional,
    source: z.object({ component: optional }).optional(),
    reportingComponent: optional,
    reportingController: optional,
    series: z.object({ lastObservedTime: time }).nullish(),
    lastTimestamp: time,
    deprecatedLastTimestamp: time,
    eventTime: time,
  })
  .transform((read) => {
    const { series, lastTimestamp, deprecatedLastTimestamp, eventTime } = read;
    const times = [series?.lastObservedTime, lastTimestamp, deprecatedLastTimestamp, eventTime];
    return {
      reason: read.reason,
      isWarning: read.type !== "Normal",
      subject: read.involvedObject ?? read.regarding ?? {},
      message: read.message ?? read.note ?? "",
      reporter: [read.source?.component, read.reportingComponent, read.reportingController].find(
        Boolean,
      ),
      time: Date.parse(times.find(Boolean) ?? "") || 0,
    };
  });

export type Event = z.output<typeof event>;
