/** @type {import('next').NextConfig} */
const config = {
  // Lets several development servers run in one checkout.
  distDir: process.env.NEXT_DIST_DIR || '.next',
  agentRules: false,
  devIndicators: false,
  poweredByHeader: false,
  allowedDevOrigins: ['127.0.0.1'],
  images: { unoptimized: true },
  // `npm run check` does the type-checking.
  typescript: { ignoreBuildErrors: true },
  serverExternalPackages: [
    'basic-ftp',
    'exceljs',
    'fontkit',
    'graphile-worker',
    'nodemailer',
    'pdfkit',
    'ssh2',
    'yauzl',
  ],
  experimental: { serverActions: { bodySizeLimit: '25mb' }, proxyClientMaxBodySize: '25mb' },
};

export default config;
