import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import { splitByFont } from './pdf-fonts';

export interface PdfOptions {
  title: string;
  createdAt: Date;
  footer?: string;
}

export interface TextStyle {
  size?: number;
  bold?: boolean;
  muted?: boolean;
  align?: 'left' | 'right';
}

export interface PdfColumn {
  header: string;
  /** Its share of the table's width. */
  width: number;
  align?: 'left' | 'right';
}

/** In a cell, whatever follows the first line break is set smaller and grey. */
export type PdfRow = string[] | { cells: string[]; bold?: boolean };

interface Line {
  text: string;
  style: TextStyle;
}

interface Cell {
  x: number;
  width: number;
  lines: Line[];
}

const MARGIN = 52;
const WIDTH = 595.28 - 2 * MARGIN;
const BOTTOM = 841.89 - 64;
const BODY_SIZE = 9.5;
const TABLE_START = 60;
const COLOURS = { ink: '#18202b', muted: '#626c7a', rule: '#dfe3e8', accent: '#0f5c6e' };

const heightOf = ({ style }: Line): number => (style.size ?? BODY_SIZE) * 1.5;

export function createPdf(options: PdfOptions): Pdf {
  return new Pdf(options);
}

/** An A4 document that flows from top to bottom, in Latin, Greek, Cyrillic and CJK scripts. */
export class Pdf {
  private readonly document: PDFKit.PDFDocument;
  private readonly footer: string;
  private readonly registered = new Set<string>();
  private y = MARGIN;

  constructor({ title, createdAt, footer }: PdfOptions) {
    this.footer = footer ?? title;
    const info = { Title: title, Creator: 'Roamledger', CreationDate: createdAt };
    this.document = new PDFDocument({ size: 'A4', margin: 0, bufferPages: true, info });
  }

  title(text: string, subtitle?: string): void {
    this.document.rect(MARGIN, this.y, 36, 3).fill(COLOURS.accent);
    this.y += 12;
    this.flow(text, { size: 20, bold: true });
    if (subtitle) this.flow(subtitle, { size: 10.5, muted: true });
    this.y += 18;
  }

  heading(text: string): void {
    // Its own height and the room that a table asks for, so that it never ends a page.
    this.makeRoom(30 + TABLE_START);
    this.y += 6;
    this.flow(text, { size: 11, bold: true });
    this.y += 5;
  }

  paragraph(text: string, style: TextStyle = {}): void {
    this.flow(text, style);
    this.y += 8;
  }

  facts(facts: readonly (readonly [label: string, value: string])[]): void {
    for (const [label, value] of facts) {
      this.drawRow([this.cell(label, MARGIN, 130, { muted: true }), this.cell(value, MARGIN + 140, WIDTH - 140, {})]);
      this.y += 1.5;
    }
    this.y += 12;
  }

  /** Blocks side by side, such as two addresses. The first line of each is bold. */
  columns(columns: readonly { heading: string; lines: readonly string[] }[]): void {
    const width = WIDTH / columns.length;
    this.drawRow(
      columns.map(({ heading, lines }, column) => ({
        x: MARGIN + column * width,
        width: width - 16,
        lines: [
          ...this.wrap(heading, width - 16, { size: 8.5, muted: true }),
          ...lines.flatMap((line, index) => this.wrap(line, width - 16, index ? {} : { bold: true, size: 10.5 })),
        ],
      })),
    );
    this.y += 18;
  }

  table(columns: readonly PdfColumn[], rows: readonly PdfRow[]): void {
    const unit = WIDTH / columns.reduce((total, column) => total + column.width, 0);
    const cellsOf = (texts: readonly string[], style: TextStyle): Cell[] => {
      let x = MARGIN;
      return columns.map(({ width, align }, index) => {
        const [first, ...rest] = (texts[index] ?? '').split('\n');
        const cell = this.cell(first, x + (align === 'right' ? 8 : 0), width * unit - 8, { ...style, align });
        if (rest.length) cell.lines.push(...this.wrap(rest.join('\n'), cell.width, { size: 8, muted: true, align }));
        x += width * unit;
        return cell;
      });
    };
    const headers = columns.map((column) => column.header);
    const drawHeader = (): void => {
      this.drawRow(cellsOf(headers, { size: 8.5, muted: true }));
      this.rule(COLOURS.ink);
    };
    this.makeRoom(TABLE_START);
    drawHeader();
    for (const row of rows) {
      const cells = Array.isArray(row) ? cellsOf(row, {}) : cellsOf(row.cells, { bold: row.bold });
      if (this.makeRoom(this.rowHeight(cells))) drawHeader();
      this.drawRow(cells);
      this.rule(COLOURS.rule);
    }
    this.y += 12;
  }

  finish(): Promise<Buffer> {
    const { count } = this.document.bufferedPageRange();
    const style: TextStyle = { size: 8, muted: true };
    for (let page = 0; page < count; page++) {
      this.document.switchToPage(page);
      this.drawLine(this.wrap(this.footer, WIDTH - 70, style)[0], MARGIN, BOTTOM + 20, WIDTH);
      const number: Line = { text: `Page ${page + 1} of ${count}`, style: { ...style, align: 'right' } };
      this.drawLine(number, MARGIN, BOTTOM + 20, WIDTH);
    }
    this.document.end();
    return buffer(this.document);
  }

  private flow(text: string, style: TextStyle): void {
    this.drawRow([this.cell(text, MARGIN, WIDTH, style)]);
  }

  private cell(text: string, x: number, width: number, style: TextStyle): Cell {
    return { x, width, lines: this.wrap(text, width, style) };
  }

  private rule(colour: string): void {
    this.document.rect(MARGIN, this.y + 4, WIDTH, 0.5).fill(colour);
    this.y += 9;
  }

  /** Tells whether it began a new page. */
  private makeRoom(height: number): boolean {
    if (this.y + height <= BOTTOM || this.y === MARGIN) return false;
    this.document.addPage();
    this.y = MARGIN;
    return true;
  }

  private rowHeight(cells: Cell[]): number {
    return Math.max(...cells.map((cell) => cell.lines.reduce((height, line) => height + heightOf(line), 0)));
  }

  private drawRow(cells: Cell[]): void {
    const height = this.rowHeight(cells);
    if (height > BOTTOM - MARGIN - 40) {
      // Taller than a page, so it is set line by line.
      for (let index = 0; cells.some((cell) => index < cell.lines.length); index++) {
        this.drawRow(cells.map((cell) => ({ ...cell, lines: cell.lines.slice(index, index + 1) })));
      }
      return;
    }
    this.makeRoom(height);
    for (const { x, width, lines } of cells) {
      let y = this.y;
      for (const line of lines) {
        this.drawLine(line, x, y, width);
        y += heightOf(line);
      }
    }
    this.y += height;
  }

  private drawLine({ text, style }: Line, left: number, top: number, width: number): void {
    const size = style.size ?? BODY_SIZE;
    let x = style.align === 'right' ? left + width - this.measure(text, style) : left;
    this.document.fillColor(style.muted ? COLOURS.muted : COLOURS.ink);
    for (const run of splitByFont(text, style.bold ?? false)) {
      this.use(run.face.name, run.face.data, size);
      this.document.text(run.text, x, top + size * 1.1, { lineBreak: false, baseline: 'alphabetic' });
      x += this.document.widthOfString(run.text);
    }
  }

  private use(name: string, data: Buffer, size: number): void {
    if (!this.registered.has(name)) this.document.registerFont(name, data);
    this.registered.add(name);
    this.document.font(name).fontSize(size);
  }

  private measure(text: string, style: TextStyle): number {
    return splitByFont(text, style.bold ?? false).reduce((width, run) => {
      this.use(run.face.name, run.face.data, style.size ?? BODY_SIZE);
      return width + this.document.widthOfString(run.text);
    }, 0);
  }

  /** Breaks at spaces, and anywhere in a word that is wider than the line. */
  private wrap(text: string, width: number, style: TextStyle): Line[] {
    return text.split(/\r?\n/).flatMap((paragraph) => {
      const words = paragraph.replace(/\p{Cc}/gu, ' ').split(/(?<= )/);
      const pieces = words.flatMap((word) => (this.measure(word.trimEnd(), style) > width ? [...word] : [word]));
      const lines = [''];
      for (const piece of pieces) {
        const longer = lines[lines.length - 1] + piece;
        if (this.measure(longer.trimEnd(), style) > width) lines.push(piece);
        else lines[lines.length - 1] = longer;
      }
      return lines.map((line) => ({ text: line.trimEnd(), style }));
    });
  }
}
