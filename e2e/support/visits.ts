/** A detail file's record of a ten-megabyte, two-minute session of a partner's subscriber on our network. */
export const visitRecord = (id: string, realm: string, start: number): string => `Mon Jan  5 00:00:00 2026
\tAcct-Status-Type = Stop
\tUser-Name = "visitor@${realm}"
\tCalling-Station-Id = "02-00-00-00-00-01"
\tAcct-Session-Id = "${id}"
\tAcct-Multi-Session-Id = "${id}"
\tAcct-Session-Time = 120
\tAcct-Input-Octets = 0
\tAcct-Output-Octets = ${10 * 1024 * 1024}
\tTimestamp = ${start + 120}

`;
